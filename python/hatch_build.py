"""Puts the program into the wheel. build-wheel.sh says where it is, and for which platform."""

import os
from pathlib import Path

from hatchling.builders.config import BuilderConfig
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleHook(BuildHookInterface[BuilderConfig]):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        bundle = os.environ.get("QREPLAY_BUNDLE")
        platform = os.environ.get("QREPLAY_PLATFORM")
        if not bundle or not platform:
            raise RuntimeError("the wheel carries the compiled program: build it with `make dist`")
        if not any(Path(bundle, "bin", name).is_file() for name in ("qreplay", "qreplay.exe")):
            raise RuntimeError(f"{bundle} holds neither bin/qreplay nor bin/qreplay.exe")
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform}"
        build_data["force_include"] = {bundle: "qreplay/_bundle", "../LICENSE": "qreplay/LICENSE"}
