//! The CSV and HTML reports of `check`.

use std::collections::HashMap;
use std::fs;

use limbus_practice::EyeScene;

use crate::support::Sandbox;

/// A file that is no picture, an eye that passes, and one that fails, under the given names.
fn batch([broken, good, blurred]: [&str; 3]) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path(broken), "").unwrap();
    for (name, blur) in [(good, 0.0), (blurred, 5.0)] {
        let eye = EyeScene::default().with(|scene| scene.blur += blur).render().frame();
        eye.image.save_with_format(sandbox.path(name), image::ImageFormat::Pnm).unwrap();
    }
    sandbox
}

fn reports(sandbox: &Sandbox, names: [&str; 3]) -> [String; 2] {
    sandbox.run(["check", "iris", "--csv", "r.csv", "--html", "r.html", "--"].into_iter().chain(names)).exits(2);
    ["r.csv", "r.html"].map(|name| fs::read_to_string(sandbox.path(name)).unwrap())
}

/// Each row by its columns' names.
fn rows(csv: &str) -> Vec<HashMap<String, String>> {
    let cells = |line: &str| -> Vec<String> {
        let mut is_quoted = false;
        let cells = line.split(|letter| {
            is_quoted ^= letter == '"';
            letter == ',' && !is_quoted
        });
        let unquoted = |cell: &str| cell.strip_prefix('"')?.strip_suffix('"').map(|inner| inner.replace("\"\"", "\""));
        cells.map(|cell| unquoted(cell).unwrap_or_else(|| cell.to_owned())).collect()
    };
    let mut lines = csv.trim_start_matches('\u{FEFF}').lines().map(cells);
    let header = lines.next().unwrap();
    lines
        .inspect(|row| assert_eq!(row.len(), header.len()))
        .map(|row| header.iter().cloned().zip(row).collect())
        .collect()
}

#[test]
fn both_reports_say_what_the_json_says() {
    let names = ["a.png", "b.pgm", "c.pgm"];
    let sandbox = batch(names);
    let [csv, html] = reports(&sandbox, names);
    let (rows, json) = (rows(&csv), sandbox.line("check iris --json a.png b.pgm c.pgm").json_lines());
    assert!(csv.starts_with("file,verdict,"));
    assert_eq!(rows.iter().map(|row| &row["verdict"]).collect::<Vec<_>>(), ["error", "accept", "reject"]);
    assert!(rows[0]["error"].contains("empty") && rows[2]["failed"].contains("focus") && !rows[2]["advice"].is_empty());
    for (row, json) in rows.iter().zip(&json).skip(1) {
        for check in json["checks"].as_array().unwrap() {
            let id = check["id"].as_str().unwrap();
            assert_eq!(row[id].parse().ok(), check["value"].as_f64(), "{id}");
            assert_eq!(check["status"], row[&format!("{id}_status")].as_str());
        }
    }

    for expected in ["<b>3</b> All files", "<b>1</b> Accepted", "<b>1</b> Rejected", "<b>1</b> Not judged", "focus: "] {
        assert!(html.contains(expected), "{expected}");
    }
    assert_eq!(html.matches("src=\"data:image/jpeg;base64,/9j/").count(), 2);
    assert_eq!(html.matches("src=").count() + html.matches("href=").count() + html.matches("url(").count(), 2);
}

#[test]
fn file_names_stay_text() {
    let names = ["=SUM(1,2)\".png", "<script>alert('&')\n.pgm", " @Фото;-1.pgm"];
    let [csv, html] = reports(&batch(names), names);
    let files: Vec<_> = rows(&csv).into_iter().map(|row| row["file"].clone()).collect();
    assert_eq!(files, ["'=SUM(1,2)\".png", "<script>alert('&')\\n.pgm", "' @Фото;-1.pgm"]);
    assert!(csv.starts_with('\u{FEFF}'), "Excel needs the mark to read Cyrillic");
    assert!(html.contains("&lt;script&gt;alert(&#39;&amp;&#39;)") && !html.contains("<script"));
}

#[test]
fn a_report_that_cannot_be_written_stops_the_batch_before_it_begins() {
    let sandbox = batch(["a.png", "b.pgm", "c.pgm"]);
    fs::write(sandbox.path("old.html"), "kept").unwrap();
    for options in ["--csv new.csv --html old.html", "--csv same --html ./same", "--csv a.png/under-a-file"] {
        assert_eq!(sandbox.line(&format!("check iris b.pgm {options}")).exits(2).stdout, "");
    }
    assert_eq!(fs::read_to_string(sandbox.path("old.html")).unwrap(), "kept");
    assert_eq!(fs::read_dir(sandbox.path(".")).unwrap().count(), 4, "nothing is left behind");

    sandbox.line("check iris b.pgm --html old.html --csv new/folder/r.csv --overwrite").exits(0);
    assert!(fs::read_to_string(sandbox.path("old.html")).unwrap().ends_with("</html>\n"));
    assert!(sandbox.path("new/folder/r.csv").exists());
}
