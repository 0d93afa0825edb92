//! The manual shows real runs.
#![cfg(unix)]

use crate::support::root;

/// Each `console` block is commands after `$`, with their output. A line `...` stands for any lines.
#[test]
fn console_blocks_show_what_the_commands_print() {
    let pages = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_bellcert")).parent().unwrap();
    let search_path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|kind| kind == "md")).chain([root().join("README.md")])
    {
        let text = std::fs::read_to_string(&page).unwrap();
        // Each page has a folder of its own, in which the project's examples are at hand.
        let scratch = tempfile::tempdir().unwrap();
        for folder in ["certificates", "examples", "tests"] {
            std::os::unix::fs::symlink(root().join(folder), scratch.path().join(folder)).unwrap();
        }
        let blocks = text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = match example.split_once("\nEOF") {
                Some((start, shown)) => (&example[..start.len() + 4], shown.trim_start_matches('\n')),
                None => example.split_once('\n').unwrap_or((example, "")),
            };
            let output = std::process::Command::new("sh")
                .args(["-c", command])
                .current_dir(scratch.path())
                .env("PATH", &search_path)
                .output()
                .unwrap();
            assert!(output.stderr.is_empty(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
            let printed = String::from_utf8(output.stdout).unwrap();
            let mut rest = printed.as_str();
            for part in format!("{shown}\n").split("...\n") {
                let (_, after) = rest
                    .split_once(part.trim_end())
                    .unwrap_or_else(|| panic!("{page:?}: `{command}` does not print\n{part}\nin\n{printed}"));
                rest = after;
            }
            commands += 1;
        }
    }
    assert!(commands >= 2);
}
