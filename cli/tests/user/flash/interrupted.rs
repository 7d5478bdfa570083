//! The command is killed, or its disk fills up or lies, at each of its changes to a file.

use std::process::Command;

use super::*;

struct Saboteur(Desk);

impl Saboteur {
    fn new() -> Self {
        let desk = Desk::new();
        desk.write("fault.c", include_str!("fault.c"));
        let flags =
            "-shared -fPIC -Wall -Wextra -Werror -U_FORTIFY_SOURCE fault.c -o fault.so -ldl";
        assert!(
            Command::new("cc")
                .args(flags.split(' '))
                .current_dir(desk.at(""))
                .status()
                .unwrap()
                .success()
        );
        Self(desk)
    }

    /// Whether `line` succeeds with `fault` at change number `at`; `None` if it makes fewer.
    fn run(&self, line: &str, fault: &str, at: u32) -> Option<bool> {
        let output = Command::new(env!("CARGO_BIN_EXE_cairnway"))
            .args(line.split(' '))
            .current_dir(self.0.at(""))
            .env("LD_PRELOAD", self.0.at("fault.so"))
            .envs([("FAULT", fault), ("FAULT_AT", &at.to_string())])
            .output()
            .unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(!errors.contains("panicked"), "{errors}");
        assert!(
            fault != "full" || output.status.success() || errors.contains("No space left"),
            "{errors}"
        );
        errors.contains("fault\n").then_some(output.status.success())
    }

    fn restore(&self, content: &[(PathBuf, Vec<u8>)]) {
        self.0.content("card").into_iter().for_each(|(path, _)| fs::remove_file(path).unwrap());
        content.iter().for_each(|(path, bytes)| fs::write(path, bytes).unwrap());
    }
}

fn leaves_the_old_map_or_the_new(target: &str) {
    let saboteur = Saboteur::new();
    let (desk, line) = (&saboteur.0, format!("flash 3.cwm --to {target}"));
    desk.write("chip.img", vec![0; 96 << 10]);
    (1..=2).for_each(|number| drop(desk.ok(&format!("flash {number}.cwm --to {target}"))));
    let before = desk.content(target);
    for fault in ["kill", "full", "rot"] {
        let mut outcomes = [0; 2];
        for at in 0.. {
            saboteur.restore(&before);
            let Some(has_succeeded) = saboteur.run(&line, fault, at) else { break };
            let current = desk.current(target);
            assert!(
                current == 3 || current == 2 && !has_succeeded,
                "{fault} at {at}: map {current}"
            );
            outcomes[current as usize - 2] += 1;
            assert_eq!(desk.status(target)["current"]["state"], "sound");
            assert!(fault == "kill" || !desk.at("card/incoming.tmp").exists());

            saboteur.run(&line, fault, at / 2);
            assert!(desk.current(target) >= current);
            assert_eq!((saboteur.run(&line, fault, u32::MAX), desk.current(target)), (None, 3));
        }
        assert!(outcomes.iter().all(|&count| count > 0), "{fault}: {outcomes:?}");
    }
}

#[test]
fn a_folder_has_the_old_map_or_the_new() {
    leaves_the_old_map_or_the_new("card");
}

#[test]
fn a_chips_image_has_the_old_map_or_the_new() {
    leaves_the_old_map_or_the_new("chip.img");
}

#[test]
fn a_first_flash_can_be_made_again() {
    let saboteur = Saboteur::new();
    for line in ["flash 1.cwm --to card", "flash 1.cwm --to new.img --size 64KiB"] {
        let interrupted = (0..).map_while(|at| {
            saboteur.restore(&[]);
            let _ = fs::remove_file(saboteur.0.at("new.img"));
            saboteur.run(line, "kill", at)?;
            assert_eq!(saboteur.run(line, "kill", u32::MAX), None);
            Some(saboteur.0.current(line.split(' ').nth(3).unwrap()))
        });
        let maps: Vec<u64> = interrupted.collect();
        assert!(maps.len() > 8 && maps.iter().all(|&map| map == 1));
    }
}

#[test]
fn build_and_export_leave_their_previous_output() {
    let saboteur = Saboteur::new();
    let old = saboteur.0.read("1.cwm");
    for line in ["build 2.gr -o 1.cwm", "export 2.cwm -o 1.cwm --format bin"] {
        for (fault, at) in [("kill", 0), ("kill", 1), ("full", 0), ("full", 1)] {
            assert_eq!(saboteur.run(line, fault, at), Some(false));
            assert!(saboteur.0.read("1.cwm") == old);
        }
    }
}
