//! Print sheets and digital photos, of an enrollment's face or of an upload.

use std::str::FromStr;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use limbus_imaging::decode_picture;
use limbus_print::{Made, Original, Sheet};
use limbus_station::{Judge, Refusal, Step, Subject};
use limbus_text::Language;
use serde::Deserialize;

use crate::body::Fields;
use crate::desk::{Desk, Shared};
use crate::failure::{Failure, blocking};
use crate::staff::Credentials;
use crate::stored;
use crate::uploads::{unreadable, upload};

type Answer = Result<Response, Failure>;
type Make = fn(&Original, &mut Judge, &Wishes, Language) -> Answer;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Wishes {
    size: Option<String>,
    paper: Option<String>,
    copies: Option<usize>,
    /// An enrollment knows these of its own.
    under_11: bool,
    age_years: Option<u8>,
    medical_eyes: bool,
    language: Option<Language>,
    /// Set by the routes that print.
    #[serde(skip)]
    printer: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reprint {
    operator: Option<Credentials>,
}

impl Wishes {
    fn on_the_printer(self, desk: &Desk) -> Result<Self, Failure> {
        let none = || Failure::new(StatusCode::SERVICE_UNAVAILABLE, "no_printer", "start the server with --printer");
        Ok(Self { printer: Some(desk.config.printer.clone().ok_or_else(none)?), ..self })
    }
}

pub(crate) async fn print_enrollment(
    State(desk): Shared,
    Path(id): Path<String>,
    Query(wishes): Query<Wishes>,
) -> Answer {
    let wishes = wishes.on_the_printer(&desk)?;
    of_enrollment(desk, &id, wishes, sheet).await
}

pub(crate) async fn sheet_of_stored(
    State(desk): Shared,
    Path(id): Path<String>,
    Query(wishes): Query<Wishes>,
    Fields(body): Fields<Reprint>,
) -> Answer {
    let for_opening = Arc::clone(&desk);
    let original = blocking(move || stored::portrait(&for_opening, &id, body.operator.as_ref())).await?;
    Ok(upload(desk, Body::empty(), move |desk, judge, _| sheet(&original, judge, &wishes, desk.config.language))
        .await?
        .0)
}

pub(crate) async fn print_stored(
    desk: Shared,
    id: Path<String>,
    Query(wishes): Query<Wishes>,
    body: Fields<Reprint>,
) -> Answer {
    let wishes = wishes.on_the_printer(&desk)?;
    sheet_of_stored(desk, id, Query(wishes), body).await
}

pub(crate) async fn sheet_of_enrollment(
    State(desk): Shared,
    Path(id): Path<String>,
    Query(wishes): Query<Wishes>,
) -> Answer {
    of_enrollment(desk, &id, wishes, sheet).await
}

pub(crate) async fn photo_of_enrollment(State(desk): Shared, Path(id): Path<String>) -> Answer {
    of_enrollment(desk, &id, Wishes::default(), photo).await
}

pub(crate) async fn sheet_of_upload(State(desk): Shared, Query(wishes): Query<Wishes>, body: Body) -> Answer {
    of_upload(desk, body, wishes, sheet).await
}

pub(crate) async fn photo_of_upload(State(desk): Shared, Query(wishes): Query<Wishes>, body: Body) -> Answer {
    of_upload(desk, body, wishes, photo).await
}

async fn of_enrollment(desk: Arc<Desk>, id: &str, wishes: Wishes, make: Make) -> Answer {
    let enrollment = desk.get(id)?;
    let language = enrollment.pass.language;
    let original =
        Original::captured(&enrollment.now).ok_or(Failure::refused(Refusal::Incomplete(Step::Face), language))?;
    // It waits its turn with the uploads, which leaves the other cores to the cameras.
    Ok(upload(desk, Body::empty(), move |_, judge, _| make(&original, judge, &wishes, language)).await?.0)
}

async fn of_upload(desk: Arc<Desk>, body: Body, wishes: Wishes, make: Make) -> Answer {
    let work = move |desk: &Desk, judge: &mut Judge, bytes: &[u8]| {
        let mut subject = Subject::default();
        (subject.under_11, subject.age_years, subject.medical_eyes) =
            (wishes.under_11, wishes.age_years, wishes.medical_eyes);
        let frame = decode_picture(bytes).map_err(unreadable)?;
        let mut original = Original::new(frame, Arc::clone(&desk.usual), subject.judge_options());
        original.file = Some(bytes.to_vec());
        make(&original, judge, &wishes, wishes.language.unwrap_or(desk.config.language))
    };
    Ok(upload(desk, body, work).await?.0)
}

fn sheet(original: &Original, judge: &mut Judge, wishes: &Wishes, language: Language) -> Answer {
    let (size, paper) = (parsed(wishes.size.as_deref())?, parsed(wishes.paper.as_deref())?);
    let print = accepted(original.print(judge, size).map_err(Failure::internal)?, language)?;
    let mut sheet = print.sheet(paper.unwrap_or_default()).map_err(Failure::bad_request)?;
    if let Some(copies) = wishes.copies {
        sheet = sheet.with_copies(copies).map_err(Failure::bad_request)?;
    }
    match &wishes.printer {
        Some(printer) => send(&sheet, printer),
        None => Ok(([(CONTENT_TYPE, "application/pdf")], sheet.pdf()).into_response()),
    }
}

fn send(sheet: &Sheet<'_>, printer: &str) -> Answer {
    sheet.send(Some(printer)).map_err(|error| Failure::new(StatusCode::SERVICE_UNAVAILABLE, "not_printed", error))?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

fn photo(original: &Original, judge: &mut Judge, _: &Wishes, language: Language) -> Answer {
    let photo = accepted(original.digital(judge).map_err(Failure::internal)?, language)?;
    Ok(([(CONTENT_TYPE, "image/jpeg")], photo.jpeg).into_response())
}

fn parsed<T: FromStr<Err = String>>(typed: Option<&str>) -> Result<Option<T>, Failure> {
    typed.map(str::parse).transpose().map_err(Failure::bad_request)
}

fn accepted<T>(made: Made<T>, language: Language) -> Result<T, Failure> {
    let faults = made.faults(language);
    made.photo.ok_or_else(|| Failure::new(StatusCode::CONFLICT, "rejected", faults))
}
