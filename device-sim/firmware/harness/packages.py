"""Checks what packages/build makes, and cairnway.cmake. Nothing here uses the network.

It needs PyPI's platformio, scons, idf-component-manager and kconfiglib.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from .binaries import C_API, arm, output
from .desktop import expect
from .machine import BUILD, FIRMWARE, ROOT, TARGET, tool

TESTS = ROOT / "packages" / "tests"
BOARD = C_API / "example" / "board"
HARD_M4 = "-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"

OFFLINE = {
    "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
    "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
    "IDF_COMPONENT_CHECK_NEW_VERSION": "0",
}
# PlatformIO's check of a manifest, which would download the list of licences.
VALIDATE_LIBRARY_JSON = """
import sys
from platformio.package.manifest.parser import ManifestParserFactory as Parser
from platformio.package.manifest.schema import ManifestSchema as Schema
licences = {"licenses": [{"licenseId": "MIT"}, {"licenseId": "Apache-2.0"}]}
Schema.load_spdx_licenses = staticmethod(lambda: licences)
print(Schema().load_manifest(Parser.new_from_dir(sys.argv[1]).as_dict())["version"])
"""
# Zephyr's symbols for a processor, and the target that the module's Kconfig must choose for them.
ZEPHYR_PROCESSORS = {
    "CPU_CORTEX_M CPU_CORTEX_M0PLUS": "thumbv6m-none-eabi",
    "CPU_CORTEX_M CPU_CORTEX_M3": "thumbv7m-none-eabi",
    "CPU_CORTEX_M CPU_CORTEX_M4": "thumbv7em-none-eabi",
    "CPU_CORTEX_M CPU_CORTEX_M7 FP_HARDABI": "thumbv7em-none-eabihf",
    "CPU_CORTEX_M ARMV8_M_BASELINE": "thumbv8m.base-none-eabi",
    "CPU_CORTEX_M ARMV8_M_MAINLINE FP_HARDABI": "thumbv8m.main-none-eabihf",
    "RISCV RISCV_ISA_RV32I RISCV_ISA_EXT_M RISCV_ISA_EXT_C": "riscv32imc-unknown-none-elf",
    "RISCV RISCV_ISA_RV32I": "",
    "XTENSA SOC_SERIES_ESP32S3": "xtensa-esp32s3-none-elf",
}


class Packages:
    """The package with the board's library only, and the C example's sources to link with it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.package, self.sources = folder, folder / "cairnway", folder / "src"
        options = ["--cargo", FIRMWARE / "cross-cargo", "--target-dir", BUILD, "-o", folder]
        output(sys.executable, ROOT / "packages" / "build", TARGET, *options)
        self.sources.mkdir()
        board = [BOARD / name for name in ("board.h", "mps2.c", "mps2.ld", "print.c")]
        for source in (C_API / "example" / "route.c", TESTS / "memory.c", *board):
            shutil.copy(source, self.sources)
        self.version = re.findall(r'\nversion = "(.*)"', (C_API / "Cargo.toml").read_text())[0]

    def _run(self, *command: object, fails_with: str = "") -> str:
        """What a command prints, with each run of white space as one space."""
        homes = {
            name: str(self.folder / "home") for name in ("PLATFORMIO_CORE_DIR", "IDF_TOOLS_PATH")
        }
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=os.environ | OFFLINE | homes,
            capture_output=True,
            text=True,
        )
        said = " ".join((done.stdout + done.stderr).split())
        is_expected = (done.returncode != 0) == bool(fails_with) and fails_with in said
        expect(is_expected, f"{command} {fails_with}\n{done.stdout}{done.stderr}")
        return said

    def _configure(self, source: Path, *settings: str, fails_with: str = "") -> Path:
        folder = self.folder / "cmake"
        shutil.rmtree(folder, ignore_errors=True)
        command = [tool("cmake", "cmake"), "-S", source, "-B", folder]
        self._run(*command, *(f"-D{setting}" for setting in settings), fails_with=fails_with)
        return folder

    def _stand_in(self, part: Path, *settings: str, fails_with: str = "") -> Path:
        usual = [f"CMAKE_TOOLCHAIN_FILE={BOARD}/mps2.cmake", f"SOURCES={self.sources}"]
        settings = (f"PART={part}", *usual, *settings)
        return self._configure(TESTS / "cmake", *settings, fails_with=fails_with)

    def library(self) -> None:
        """It defines the header's functions and no others, and needs only what C programs have."""

        def symbols(archive: object, kind: str) -> set[str]:
            return set(output(arm("nm"), "--extern-only", "-j", kind, archive).split())

        library = self.package / "lib" / TARGET / "libcairnway.a"
        header = (self.package / "include" / "cairnway.h").read_text()
        declared = set(re.findall(r"^\w[\w *]*?\b(cw_\w+)\(", header, re.MULTILINE))
        defined = symbols(library, "--defined-only")
        expect("cw_open" in defined and defined == declared, defined ^ declared)
        libgcc = output(arm("gcc"), *HARD_M4.split(), "-print-libgcc-file-name").strip()
        needed = symbols(library, "--undefined-only") - symbols(libgcc, "--defined-only")
        unusual = [name for name in needed if not re.fullmatch(r"abort|(__aeabi_)?mem\w+", name)]
        expect(not unusual, f"the library needs {unusual}")

    def platformio(self) -> Path:
        """PlatformIO accepts the manifest and picks a library. Returns the linked program."""
        version = self._run(sys.executable, "-c", VALIDATE_LIBRARY_JSON, self.package)
        expect(version == self.version, f"library.json has version {version}")
        self._offer_scons()
        boards = {
            TARGET: HARD_M4,
            "thumbv6m-none-eabi": "-mcpu=cortex-m0plus",
            "thumbv8m.main-none-eabi": "-mcpu=cortex-m33 -mfloat-abi=softfp",
        }
        project = "[env]\nplatform = symlink://platform\nlib_deps = symlink://cairnway\n"
        for number, flags in enumerate(boards.values()):
            project += f"[env:{number}]\ncustom_processor = -mthumb {flags}\n"
        (self.folder / "platformio.ini").write_text(project)
        shutil.copytree(TESTS / "platform", self.folder / "platform")
        for number, target in enumerate(boards):
            missing = "" if target == TARGET else f"`packages/build {target}`"
            self._run(sys.executable, "-m", "platformio", "run", "-e", number, fails_with=missing)
        return self.folder / ".pio/build/0/program"

    def _offer_scons(self) -> None:
        """Installs PyPI's SCons as the package that PlatformIO would otherwise download."""
        ask = "from platformio.dependencies import *; print(get_core_dependencies()['tool-scons'])"
        version = self._run(sys.executable, "-c", ask).lstrip("~")
        folder = self.folder / "home/packages/tool-scons"
        folder.mkdir(parents=True)
        facts = {"name": "tool-scons", "version": version}
        spec = {"owner": "platformio", "name": "tool-scons"}
        (folder / "package.json").write_text(json.dumps(facts))
        (folder / ".piopm").write_text(json.dumps({**facts, "type": "tool", "spec": spec}))
        (folder / "scons.py").write_text("import SCons.Script\nSCons.Script.main()\n")

    def esp_idf(self) -> None:
        """The component manager packs it whole, and each kind of chip asks for its own library."""
        pack = ["component", "pack", "--name=cairnway", "--project-dir", self.package]
        cli = "from idf_component_manager.cli import safe_cli; safe_cli()"
        self._run(sys.executable, "-c", cli, *pack)
        with tarfile.open(self.package / f"dist/cairnway_{self.version}.tgz") as archive:
            names = {os.path.normpath(name) for name in archive.getnames()}
        shutil.rmtree(self.package / "dist")
        wanted = {f"lib/{TARGET}/libcairnway.a", "include/cairnway.h", "prebuilt.cmake"}
        expect(wanted <= names, names)
        for settings, target in (
            ("IDF_TARGET=esp32c3", "riscv32imc-unknown-none-elf"),
            ("IDF_TARGET=esp32p4 SOC_CPU_HAS_FPU=y", "riscv32imafc-unknown-none-elf"),
            (
                "IDF_TARGET=esp32s3 SOC_CPU_HAS_FPU=y IDF_TARGET_ARCH_XTENSA=y",
                "xtensa-esp32s3-none-elf",
            ),
        ):
            config = [f"CONFIG_{setting}" for setting in settings.split()]
            self._stand_in(self.package, *config, fails_with=f"`packages/build {target}`")

    def zephyr(self) -> Path:
        """Kconfig picks each processor's target. Returns the program that the module links."""
        kconfig = self.folder / "Kconfig"
        show = (
            "import kconfiglib; print(kconfiglib.Kconfig().syms['CAIRNWAY_RUST_TARGET'].str_value)"
        )
        for symbols, target in ZEPHYR_PROCESSORS.items():
            chosen = "".join(
                f"config {it}\n\tdef_bool y\n" for it in (*symbols.split(), "CAIRNWAY")
            )
            kconfig.write_text(f'{chosen}source "cairnway/zephyr/Kconfig"\n')
            found = self._run(sys.executable, "-c", show)
            expect(found == target, f"{symbols}: {found}")
        config = ["CONFIG_CAIRNWAY=y", f"CONFIG_CAIRNWAY_RUST_TARGET={TARGET}"]
        folder = self._stand_in(self.package / "zephyr", *config)
        self._run(tool("cmake", "cmake"), "--build", folder)
        return Path(shutil.copy(folder / "route", self.folder / "zephyr-route"))

    def cmake(self) -> None:
        """cairnway.cmake passes flags to cargo, and stops a cross build that names no target."""
        example = C_API / "example"
        self._configure(example, "CMAKE_SYSTEM_NAME=Generic", fails_with="set CAIRNWAY_RUST_TARGET")
        settings = ["CARGO=echo", "CARGO_FLAGS=--offline;-v", "RUST_TOOLCHAIN=esp"]
        folder = self._configure(example, *(f"CAIRNWAY_{setting}" for setting in settings))
        said = self._run(tool("cmake", "cmake"), "--build", folder, "--target", "cairnway_cargo")
        expect("+esp build --release" in said and "cargo --offline -v" in said, said)
