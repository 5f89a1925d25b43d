"""Small git repositories for tests."""

import subprocess

_SETTINGS = (
    "user.name=Tester",
    "user.email=tester@example.com",
    "protocol.file.allow=always",
    "commit.gpgsign=no",
)


def git(folder, *arguments):
    command = ["git", *(word for setting in _SETTINGS for word in ("-c", setting)), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def committed(folder, files):
    """The folder, as a repository whose last commit has these files too."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    git(folder, "init", "--quiet")
    git(folder, "add", "--all")
    git(folder, "commit", "--quiet", "--no-verify", "--message", "Change the design")
    return folder
