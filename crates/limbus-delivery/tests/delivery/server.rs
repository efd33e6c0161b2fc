//! `s3s-fs`, an S3 server by others, on loopback. It checks signatures and checksums; a front adds the faults.
#![allow(dead_code, reason = "the library's tests, the program's tests and the benchmark each use a part")]

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io, thread};

use hyper::body::Incoming;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use s3s::service::{S3Service, S3ServiceBuilder};
use tempfile::TempDir;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::oneshot;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::PrivateKeyDer;

pub(crate) const BUCKET: &str = "vault";
pub(crate) const KEY_ID: &str = "TESTKEYID7Q";
pub(crate) const SECRET: &str = "test-secret-9f3k";

#[derive(Clone, Copy)]
pub(crate) enum Fault {
    /// With an error body that repeats the request's headers, as Amazon's does.
    Answer(u16, &'static str),
    Hang,
    /// Stores the object, and hangs up before it answers.
    LoseAnswer,
    /// Takes these headers out of the answer.
    Drop(&'static [&'static str]),
    WrongChecksum,
}

type Plan = Box<dyn FnMut(&str) -> Option<Fault> + Send>;

#[derive(Default)]
struct Front {
    plan: Option<Plan>,
    /// As `METHOD /path`.
    requests: Vec<String>,
}

pub(crate) struct S3 {
    pub(crate) endpoint: String,
    folder: TempDir,
    front: Arc<Mutex<Front>>,
    _stop: oneshot::Sender<()>,
}

impl S3 {
    pub(crate) fn start() -> Self {
        Self::listen(TempDir::new().unwrap(), None)
    }

    /// With a certificate of its own making, which is in [`authority`](Self::authority).
    pub(crate) fn start_with_tls() -> Self {
        let (folder, made) =
            (TempDir::new().unwrap(), rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap());
        fs::write(folder.path().join("authority.pem"), made.cert.pem()).unwrap();
        let key = PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
        #[expect(deprecated, reason = "the build has one provider, and this takes it")]
        let config = ServerConfig::builder().with_no_client_auth().with_single_cert(vec![made.cert.der().clone()], key);
        Self::listen(folder, Some(Arc::new(config.unwrap()).into()))
    }

    fn listen(folder: TempDir, tls: Option<TlsAcceptor>) -> Self {
        fs::create_dir_all(folder.path().join("root").join(BUCKET)).unwrap();
        let mut service = S3ServiceBuilder::new(s3s_fs::FileSystem::new(folder.path().join("root")).unwrap());
        service.set_auth(s3s::auth::SimpleAuth::from_single(KEY_ID, SECRET));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        listener.set_nonblocking(true).unwrap();
        let endpoint = format!("http{}://{}", if tls.is_some() { "s" } else { "" }, listener.local_addr().unwrap());
        let (front, (stop, stopped)) = (Arc::default(), oneshot::channel());
        let accepting = accept(listener, tls, service.build(), Arc::clone(&front));
        thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            runtime.spawn(accepting);
            _ = runtime.block_on(stopped);
        });
        Self { endpoint, folder, front, _stop: stop }
    }

    pub(crate) fn authority(&self) -> PathBuf {
        self.folder.path().join("authority.pem")
    }

    pub(crate) fn variables(&self) -> Vec<(&'static str, String)> {
        let mut variables = variables(&self.endpoint);
        variables.extend(self.authority().exists().then(|| ("AWS_CA_BUNDLE", self.authority().display().to_string())));
        variables
    }

    /// `plan` sees each request as `METHOD /path`.
    pub(crate) fn misbehave(&self, plan: impl FnMut(&str) -> Option<Fault> + Send + 'static) {
        self.front.lock().unwrap().plan = Some(Box::new(plan));
    }

    pub(crate) fn behave(&self) {
        self.front.lock().unwrap().plan = None;
    }

    /// Those since the last call.
    pub(crate) fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.front.lock().unwrap().requests)
    }

    /// The files that hold the bucket's objects whose names end so, in order.
    pub(crate) fn objects(&self, ending: &str) -> Vec<PathBuf> {
        let mut files = files_under(&self.folder.path().join("root").join(BUCKET));
        files.retain(|file| file.to_str().unwrap().ends_with(ending));
        files
    }
}

pub(crate) fn variables(endpoint: &str) -> Vec<(&'static str, String)> {
    assert!(endpoint.contains("://127.0.0.1:"));
    let plain = endpoint.starts_with("http:").to_string();
    let variables = [
        ("AWS_ENDPOINT_URL", endpoint),
        ("AWS_ALLOW_HTTP", &plain),
        ("AWS_ACCESS_KEY_ID", KEY_ID),
        ("AWS_SECRET_ACCESS_KEY", SECRET),
    ];
    variables.map(|(name, value)| (name, value.to_owned())).into()
}

pub(crate) fn files_under(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return vec![path.to_owned()] };
    let mut files: Vec<_> = entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect();
    files.sort();
    files
}

async fn accept(listener: TcpListener, tls: Option<TlsAcceptor>, service: S3Service, front: Arc<Mutex<Front>>) {
    let listener = tokio::net::TcpListener::from_std(listener).unwrap();
    loop {
        let Ok((socket, _)) = listener.accept().await else { continue };
        _ = socket.set_nodelay(true);
        let (tls, service, front) = (tls.clone(), service.clone(), Arc::clone(&front));
        tokio::spawn(async move {
            match tls {
                Some(tls) => serve(tls.accept(socket).await.ok()?, &service, &front).await,
                None => serve(socket, &service, &front).await,
            }
        });
    }
}

async fn serve(stream: impl AsyncRead + AsyncWrite + Unpin, service: &S3Service, front: &Mutex<Front>) -> Option<()> {
    let answering = service_fn(|request| answer(request, service, front));
    hyper::server::conn::http1::Builder::new().serve_connection(TokioIo::new(stream), answering).await.ok()
}

async fn answer(
    request: Request<Incoming>,
    service: &S3Service,
    front: &Mutex<Front>,
) -> io::Result<s3s::HttpResponse> {
    let fault = {
        let (mut front, line) = (front.lock().unwrap(), format!("{} {}", request.method(), request.uri().path()));
        let fault = front.plan.as_mut().and_then(|plan| plan(&line));
        front.requests.push(line);
        fault
    };
    let mut request = request.map(s3s::Body::from);
    match fault {
        Some(Fault::Answer(status, code)) => {
            _ = request.body_mut().store_all_limited(usize::MAX).await;
            let body = format!("<Error><Code>{code}</Code><Message>{:?}</Message></Error>", request.headers());
            let response = Response::builder().status(status).header("location", "/vault/moved");
            return Ok(response.body(body.into()).unwrap());
        }
        Some(Fault::Hang) => std::future::pending().await,
        _ => {}
    }
    let mut response = service.call(request).await.map_err(|error| io::Error::other(format!("{error:?}")))?;
    match fault {
        Some(Fault::LoseAnswer) => return Err(io::ErrorKind::ConnectionReset.into()),
        Some(Fault::Drop(names)) => names.iter().for_each(|name| _ = response.headers_mut().remove(*name)),
        Some(Fault::WrongChecksum) => _ = response.headers_mut().insert("x-amz-checksum-sha256", 0.into()),
        _ => {}
    }
    Ok(response)
}
