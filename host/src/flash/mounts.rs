//! Finds out whether a raw target is mounted, from the kernel's tables.

use std::fs;
use std::path::Path;

/// Where the device or the file at the canonical `path`, or a partition of it, is mounted. `root`
/// has the `proc` and `sys` of Linux, which is the only system on which disks are flashed.
pub(super) fn mount_point(root: &Path, path: &Path) -> Option<String> {
    let text = |path: &Path| fs::read_to_string(path).unwrap_or_default();
    let is_target = |device: &Path| {
        device.file_name().is_some_and(|name| Path::new("/dev").join(name) == path)
            || Path::new(text(&device.join("loop/backing_file")).trim_end_matches('\n')) == path
    };
    text(&root.join("proc/self/mountinfo")).lines().find_map(|line| {
        let mut fields = line.split(' ');
        let (number, place) = (fields.nth(2)?, fields.nth(1)?);
        // A partition's folder lies inside its disk's.
        let device = root.join("sys/dev/block").join(number).canonicalize().ok()?;
        device.ancestors().take(2).any(is_target).then(|| place.replace("\\040", " "))
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_disk_its_partition_and_an_image_behind_a_loop_are_mounted() {
        let root = tempfile::tempdir().unwrap();
        let at = |path: &str| root.path().join(path);
        for folder in ["proc/self", "sys/dev/block", "sys/block/card/card1", "sys/block/loop9/loop"]
        {
            fs::create_dir_all(at(folder)).unwrap();
        }
        for (number, device) in [("8:1", "card/card1"), ("7:9", "loop9")] {
            std::os::unix::fs::symlink(
                at("sys/block").join(device),
                at("sys/dev/block").join(number),
            )
            .unwrap();
        }
        fs::write(at("sys/block/loop9/loop/backing_file"), "/maps/chip.img\n").unwrap();
        let table = "1 0 0:5 / /proc rw - proc proc rw\n\
                     2 0 8:1 / /media/MY\\040CARD rw - vfat /dev/card1 rw\n\
                     3 0 7:9 / /mnt rw - vfat /dev/loop9 rw\n";
        fs::write(at("proc/self/mountinfo"), table).unwrap();

        let point = |path: &str| mount_point(root.path(), Path::new(path));
        assert_eq!(point("/dev/card").as_deref(), Some("/media/MY CARD"));
        assert_eq!(point("/dev/card1").as_deref(), Some("/media/MY CARD"));
        assert_eq!(point("/maps/chip.img").as_deref(), Some("/mnt"));
        assert_eq!([point("/dev/card2"), point("/maps/other.img")], [None, None]);
    }
}
