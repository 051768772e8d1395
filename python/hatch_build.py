"""Packs the binary that WHEEL_BINARY names, and tags the wheel with what that binary needs."""

import os
from pathlib import Path

from auditwheel.elfutils import elf_file_filter, elf_find_versioned_symbols
from auditwheel.lddtree import ldd
from auditwheel.policy import WheelPolicies
from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from macholib import mach_o
from macholib.MachO import MachO


def linux_tag(binary, elf):
    """The oldest manylinux or musllinux that has every symbol version the binary asks for."""
    linked = ldd(binary)
    architecture = linked.platform.baseline_architecture
    if linked.libc is None:
        return f"linux_{architecture.value}"
    symbols = {}
    for library, version in elf_find_versioned_symbols(elf):
        symbols.setdefault(library, set()).add(version)
    policies = WheelPolicies(libc=linked.libc, arch=architecture)
    return policies.versioned_symbols_policy(symbols).name


def macos_tag(binary):
    [image] = MachO(binary).headers
    commands = {load.cmd: command for load, command, _ in image.commands}
    if mach_o.LC_BUILD_VERSION in commands:
        oldest = commands[mach_o.LC_BUILD_VERSION].minos
    else:
        oldest = commands[mach_o.LC_VERSION_MIN_MACOSX].version
    major, minor = oldest >> 16, oldest >> 8 & 0xFF
    architecture = mach_o.CPU_TYPE_NAMES[image.header.cputype].lower()
    # From macOS 11 on, installers know only the major version.
    return f"macosx_{major}_{minor if major < 11 else 0}_{architecture}"


def platform_tag(binary):
    for _, elf in elf_file_filter([binary]):
        return linux_tag(binary, elf)
    try:
        return macos_tag(binary)
    except ValueError:
        raise SystemExit(f"{binary} is not a program for Linux, or for one kind of Mac") from None


class PackBinary(BuildHookInterface):
    def initialize(self, version, build_data):
        if "WHEEL_BINARY" not in os.environ:
            raise SystemExit("build this package with scripts/wheel BINARY OUTDIR")
        binary = Path(os.environ["WHEEL_BINARY"])
        build_data["tag"] = f"py3-none-{platform_tag(binary)}"
        build_data["pure_python"] = False
        build_data["force_include"][str(binary)] = "localoss/bin/localoss"
        build_data["extra_metadata"][str(Path(self.root).parent / "LICENSE")] = "LICENSE"
