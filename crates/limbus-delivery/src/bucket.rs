//! A prefix in an S3 bucket, as a depot.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io, iter};

use base64::prelude::{BASE64_STANDARD, Engine};
use limbus_store::{Depot, Destination, Listing};
use md5::Md5;
use object_store::aws::{AmazonS3, AmazonS3Builder, AwsCredential, Checksum};
use object_store::list::{PaginatedListOptions, PaginatedListStore};
use object_store::path::Path;
use object_store::{BackoffConfig, ObjectStoreExt, PutPayload, RetryConfig, StaticCredentialProvider};
use sha2::{Digest, Sha256};

use crate::failure::Failure;
use crate::transport::{ConfirmedSha256, Transport};
use crate::{Access, AccessError};

/// Rides out throttling and a broken connection. Longer trouble is for the next run, or for the courier's next round.
const RETRY: RetryConfig = RetryConfig {
    backoff: BackoffConfig { init_backoff: Duration::from_millis(100), max_backoff: Duration::from_secs(5), base: 2.0 },
    max_retries: 10,
    retry_timeout: Duration::from_secs(60),
};
/// In one folder. It also ends a listing whose server never says that it is done.
const MAX_NAMES: usize = 2_000_000;
/// What a page counts for against that, however empty.
const MIN_PAGE_NAMES: usize = 100;

pub struct Bucket {
    client: AmazonS3,
    prefix: String,
    name: String,
}

impl fmt::Debug for Bucket {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Bucket").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Bucket {
    /// Opens no connection yet. Its methods block, and must not be called from asynchronous code.
    pub fn new(destination: &Destination, access: &Access) -> Result<Self, AccessError> {
        let Access { key_id, secret, token, .. } = access.clone();
        let credential = AwsCredential { key_id, secret_key: secret, token };
        // Left without these two, the builder would turn to Amazon, and to the cloud's metadata service.
        let builder = AmazonS3Builder::new()
            .with_endpoint(&access.endpoint)
            .with_credentials(Arc::new(StaticCredentialProvider::new(credential)))
            .with_region(&access.region)
            .with_bucket_name(destination.bucket())
            .with_checksum_algorithm(Checksum::SHA256)
            .with_retry(RETRY)
            .with_http_connector(Transport::new(access)?);
        Ok(Self {
            client: builder.build().map_err(|error| AccessError::Unusable(error.to_string()))?,
            prefix: destination.prefix().to_owned(),
            name: format!("{}/{}/{}", access.endpoint, destination.bucket(), destination.prefix()),
        })
    }

    fn path(&self, name: &str) -> io::Result<Path> {
        Path::parse(format!("{}{name}", self.prefix)).map_err(io::Error::other)
    }
}

impl Depot for Bucket {
    fn name(&self) -> &str {
        &self.name
    }

    /// One request, so that a kill leaves no part behind, and the right to write is enough.
    fn put(&self, name: &str, bytes: Vec<u8>) -> io::Result<()> {
        let payload = PutPayload::from(bytes);
        let answer = wait(self.client.put(&self.path(name)?, payload.clone()))?;
        let confirmed = match answer.extensions.get() {
            Some(ConfirmedSha256(checksum)) => *checksum == BASE64_STANDARD.encode(digest::<Sha256>(&payload)),
            // Older servers give only the MD5 of what they stored.
            None => answer
                .e_tag
                .is_some_and(|tag| tag.trim_matches('"').eq_ignore_ascii_case(&hex::encode(digest::<Md5>(&payload)))),
        };
        confirmed.then_some(()).ok_or_else(|| io::Error::other("the server did not confirm the checksum of an upload"))
    }

    fn get(&self, name: &str) -> io::Result<Vec<u8>> {
        let path = self.path(name)?;
        Ok(wait(async { self.client.get(&path).await?.bytes().await })?.into())
    }

    fn list(&self, folder: &str) -> io::Result<Listing> {
        let prefix = Some(format!("{}{folder}", self.prefix)).filter(|prefix| !prefix.is_empty());
        let (mut listing, mut page_token, mut names) = (Listing::default(), None, 0);
        while names <= MAX_NAMES {
            let options = PaginatedListOptions { delimiter: Some("/".into()), page_token, ..Default::default() };
            let page = wait(self.client.list_paginated(prefix.as_deref(), options))?;
            let (objects, folders) = (page.result.objects, page.result.common_prefixes);
            names += (objects.len() + folders.len()).max(MIN_PAGE_NAMES);
            listing.files.extend(objects.iter().filter_map(|it| Some((it.location.filename()?.to_owned(), it.size))));
            listing.folders.extend(folders.iter().filter_map(|folder| Some(folder.filename()?.to_owned())));
            page_token = page.page_token;
            if page_token.is_none() {
                return Ok(listing);
            }
        }
        Err(io::Error::new(io::ErrorKind::InvalidData, format!("it holds more than {MAX_NAMES} objects")))
    }
}

fn digest<D: Digest>(payload: &PutPayload) -> Vec<u8> {
    payload.iter().fold(D::new(), Digest::chain_update).finalize().to_vec()
}

fn wait<T>(request: impl Future<Output = object_store::Result<T>>) -> io::Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_time().build()?.block_on(request).map_err(|error| {
        let mut causes = iter::successors(Some(&error as &dyn Error), |&cause| cause.source());
        match causes.find_map(|cause| cause.downcast_ref::<Failure>()) {
            Some(failure) => io::Error::new(failure.kind, failure.to_string()),
            None if matches!(error, object_store::Error::InvalidPath { .. }) => {
                io::Error::new(io::ErrorKind::InvalidData, "a name in it has an empty part or a control character")
            }
            None => io::Error::other(format!("the server's answer is not that of an S3 store: {error}")),
        }
    })
}
