"""Maps three source roots to package names, which pyproject.toml cannot do by discovery."""

from pathlib import Path

from setuptools import find_packages, setup

# The tools that rebuild generated/ must install while it is empty.
Path("generated/queueforms_generated").mkdir(parents=True, exist_ok=True)

setup(
    package_dir={
        "": "src",
        "queueforms_derivations": "derivations",
        "queueforms_generated": "generated/queueforms_generated",
    },
    packages=[
        *find_packages("src"),
        "queueforms_derivations",
        *(f"queueforms_derivations.{name}" for name in find_packages("derivations")),
        "queueforms_generated",
        *find_packages("generated", include=["queueforms_generated.*"]),
    ],
)
