//! A device on rendered pictures, and a client that checks every signature with OpenSSL.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{fs, thread};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use image::{DynamicImage, Rgb, RgbImage};
use limbus_imaging::Side;
use limbus_mosip::{Config, Device};
use limbus_practice::{EyeScene, FaceScene};
use limbus_station::Profile;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Only ever used up by a failing test.
const PATIENCE: Duration = Duration::from_secs(280);

pub(crate) struct Desk {
    pub(crate) device: Device,
    pub(crate) folder: TempDir,
}

pub(crate) fn openssl(folder: &Path, arguments: &str) -> Vec<u8> {
    let output = Command::new("openssl").current_dir(folder).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Makes `NAME.key` and `NAME.pem`.
pub(crate) fn certify(folder: &Path, name: &str) {
    let subject = "/O=Example/CN=booth/serialNumber=BOOTH0000001";
    openssl(folder, &format!("req -x509 -newkey rsa:2048 -nodes -keyout {name}.key -out {name}.pem -subj {subject}"));
}

/// With a key, its certificate and pictures, and a device's settings for them.
pub(crate) fn furnished() -> (TempDir, Config) {
    static PICTURES: LazyLock<[(&str, DynamicImage); 4]> = LazyLock::new(|| {
        [
            ("face.bmp", FaceScene::default().render().image.into()),
            ("right.bmp", EyeScene::of(Side::Right).render().image.into()),
            ("left.bmp", EyeScene::of(Side::Left).render().image.into()),
            ("wall.bmp", RgbImage::from_pixel(640, 480, Rgb([128; 3])).into()),
        ]
    });
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name);
    PICTURES.iter().for_each(|(name, picture)| picture.save(path(name)).unwrap());
    certify(folder.path(), "device");
    // By its file, so that no profile of the user's lies over it.
    let profile = Profile::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../config/mosip.toml")).unwrap();
    let mut config = Config::new(path("device.key"), path("device.pem"), profile);
    name_sources(&mut config, ["face.bmp", "right.bmp", "left.bmp"]);
    (folder, config)
}

/// The face's, the right eye's and the left eye's: files beside the key, or `practice`.
pub(crate) fn name_sources(config: &mut Config, names: [&str; 3]) {
    let source = |name: &str| if name == "practice" { name.into() } else { config.key.with_file_name(name) };
    let sources = names.map(|name| source(name).into_os_string().into_string().ok());
    [config.sources.face, config.sources.iris_right, config.sources.iris_left] = sources;
}

#[track_caller]
pub(crate) fn until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        thread::sleep(Duration::from_millis(50));
    }
}

pub(crate) fn unsigned(text: &Value) -> Value {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(text.as_str().unwrap()).unwrap()).unwrap()
}

pub(crate) fn keys(object: &Value) -> String {
    let mut keys: Vec<_> = object.as_object().unwrap().keys().map(String::as_str).collect();
    keys.sort_unstable();
    keys.join(" ")
}

pub(crate) fn success() -> Value {
    json!({ "errorCode": "0", "errorInfo": "Success" })
}

/// As the toolkit sends it. `changes` replace fields of the request, or else of its one `bio`; null removes one.
pub(crate) fn request(kind: &str, changes: Value) -> Value {
    let (id, sub_id, count) = if kind == "Face" { ("1", "0", "1") } else { ("2", "3", "2") };
    let mut request = json!({
        "env": "Developer", "purpose": "Registration", "specVersion": "0.9.5", "customOpts": null,
        "timeout": PATIENCE.as_millis().to_string(), "captureTime": "2026-01-01T10:00:00.000Z", "transactionId": "SBI-0001",
        "bio": [{
            "type": kind, "count": count, "bioSubType": [], "exception": [], "requestedScore": "40",
            "deviceId": id, "deviceSubId": sub_id, "previousHash": "",
        }],
    });
    for (name, value) in changes.as_object().unwrap() {
        let holder = if request.get(name).is_some() { &mut request } else { &mut request["bio"][0] };
        holder[name] = value.clone();
        holder.as_object_mut().unwrap().retain(|key, value| key != name || !value.is_null());
    }
    request
}

impl Desk {
    pub(crate) fn new() -> Self {
        Self::with(|_| {})
    }

    pub(crate) fn showing(names: [&str; 3]) -> Self {
        Self::with(|config| name_sources(config, names))
    }

    pub(crate) fn with(change: impl FnOnce(&mut Config)) -> Self {
        let (folder, mut config) = furnished();
        change(&mut config);
        Self { device: Device::start(config).unwrap(), folder }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Sends a request, and leaves the answer unread. HTTP/1.0 keeps it free of chunks.
    pub(crate) fn send(&self, verb_and_path: &str, headers: &str, body: &str) -> BufReader<TcpStream> {
        let mut socket = TcpStream::connect(self.device.address()).unwrap();
        socket.set_read_timeout(Some(2 * PATIENCE)).unwrap();
        write!(socket, "{verb_and_path} HTTP/1.0\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        BufReader::new(socket)
    }

    pub(crate) fn ask(&self, verb_and_path: &str, body: &Value) -> Value {
        let mut answer = self.send(verb_and_path, &format!("Host: {}\r\n", self.device.address()), &body.to_string());
        let head = head(&mut answer).to_lowercase();
        let location = format!("location: http://{}/", self.device.address());
        for part in
            [" 200 ok", "content-type: application/json", "content-length: ", "cache-control: no-store", &location]
        {
            assert!(head.contains(part), "{head}");
        }
        serde_json::from_reader(answer).unwrap()
    }

    pub(crate) fn discover(&self, kind: &str) -> Value {
        self.ask("MOSIPDISC /device", &json!({ "type": kind }))
    }

    pub(crate) fn status(&self) -> Value {
        self.discover("Face")[0]["deviceStatus"].clone()
    }

    pub(crate) fn capture(&self, request: &Value) -> Vec<Value> {
        let answer = self.ask("RCAPTURE /capture", request);
        assert_eq!(keys(&answer), "biometrics");
        answer["biometrics"].as_array().unwrap().clone()
    }

    /// The code of a capture that must fail.
    #[track_caller]
    pub(crate) fn refusal(&self, request: &Value) -> String {
        let [entry] = &self.capture(request)[..] else { panic!("not one entry") };
        assert_eq!(keys(entry), "data error hash specVersion");
        assert!(entry["data"] == "" && entry["hash"] == "", "it succeeded");
        entry["error"]["errorCode"].as_str().unwrap().to_owned()
    }

    /// The payload of a JWS that `device.pem` must have signed.
    #[track_caller]
    pub(crate) fn verified(&self, jws: &Value) -> Value {
        let (signed, signature) = jws.as_str().unwrap().rsplit_once('.').unwrap();
        let (header, payload) = signed.split_once('.').unwrap();
        let folder = self.folder.path();
        let certificate = STANDARD.encode(openssl(folder, "x509 -in device.pem -outform DER"));
        assert_eq!(unsigned(&header.into()), json!({ "alg": "RS256", "typ": "JWT", "x5c": [certificate] }));
        fs::write(self.path("public"), openssl(folder, "x509 -in device.pem -pubkey -noout")).unwrap();
        fs::write(self.path("signed"), signed).unwrap();
        fs::write(self.path("signature"), URL_SAFE_NO_PAD.decode(signature).unwrap()).unwrap();
        openssl(folder, "dgst -sha256 -verify public -signature signature signed");
        unsigned(&payload.into())
    }
}

/// The lines up to the next empty one.
pub(crate) fn head(answer: &mut BufReader<TcpStream>) -> String {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") && answer.read_line(&mut head).unwrap() > 0 {}
    head
}

/// A stream's next picture, read as MOSIP's client reads it.
pub(crate) fn next_frame(stream: &mut BufReader<TcpStream>) -> Option<RgbImage> {
    let length: usize = head(stream).split_once("Content-Length:")?.1.trim().parse().unwrap();
    let mut jpeg = vec![0; length + 2];
    stream.read_exact(&mut jpeg).unwrap();
    assert!(jpeg.ends_with(b"\xFF\xD9\r\n"));
    Some(image::load_from_memory(&jpeg).unwrap().into_rgb8())
}
