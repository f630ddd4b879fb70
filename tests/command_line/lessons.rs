use super::*;

const LESSON: &str = include_str!("../samples/lesson-3.md");

fn folder_with(lesson: &str) -> Folder {
    let folder = Folder::with("own.md", lesson);
    fs::write(folder.0.path().join("lesson-3.png"), include_bytes!("../samples/lesson-3.png")).unwrap();
    folder
}

#[test]
fn check_runs_a_lesson_from_a_file_or_a_link() {
    let folder = folder_with(LESSON);
    let report = folder.succeed("check own.md").out;
    assert!(
        report.contains("1. Feed it: ok; done at") && report.contains("2. Units: ok; answer 1 is 2 mm"),
        "{report}"
    );
    assert_eq!(folder.succeed(&format!("check {}", include_str!("../samples/lesson-link-1.txt"))).out, report);
    folder.succeed("check #lesson=smoothing");
    folder.refuse("run own.md --out results", "is a lesson");
}

#[test]
fn check_names_the_line_of_a_lesson_that_does_not_work() {
    folder_with(&LESSON.replace("\\int", "\\itn")).refuse("check own.md", "own.md, line 10: \\itn");
    let old = LESSON.replace("format 3", "format 2").replace("K 0 2", "K 0 2\nslider time.scheme 0 1");
    for (lesson, words) in [
        (old, "own.md, line 29: time.scheme: this key is not a number"),
        (LESSON.replace("set parameters.K 1", ""), "own.md, line 6: the fail block holds"),
    ] {
        let Outcome { status, out, err } = folder_with(&lesson).attempt("check own.md");
        assert!(status == Some(2) && err.contains(words) && out.contains("2. Units: ok"), "{out}{err}");
    }
}
