"""A Snakemake logger that shows progress, failures and where the results are. Its own log file
keeps the rest."""

import logging
import os
import re
import sys
import textwrap
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from goals.pipeline._report import closing_lines

PLAIN_STEPS = 20
FAILURES_SHOWN = 3
CAUSE_LINES = 4
BAR = "{percentage:3.0f}% |{bar}| {n}/{total} jobs, {elapsed}{postfix}"
# Snakemake's words around a failed job, which say less than the job's own log.
ECHO = re.compile(r"non-zero exit|job execution failed|did not complete succ|exited with", re.I)
UNKNOWN = re.compile(r"No rule to produce (.*?) \(if you use")


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    interrupted = False  # what follows Ctrl-C is only its echo

    def __post_init__(self) -> None:
        self.run: tuple[str, list[str]] | None = None
        self.bar: tqdm | None = None
        self.started = time.monotonic()
        self.shown = 0
        self.failures = 0
        self.failed = self.finished = self.closed = False
        self.planned: dict[str, list[str]] = defaultdict(list)
        self.targets: list[str] = []
        self.log_file: str | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if self.interrupted:
            return
        fields = vars(record)
        event = fields.get("event")
        text = record.getMessage().strip()
        self.run = fields.get("run", self.run)
        self.targets = fields.get("targets", self.targets)
        for handler in logger.handlers:
            self.log_file = getattr(handler, "baseFilename", self.log_file)
        if event == LogEvent.JOB_INFO:
            self._job(fields)
        elif event == LogEvent.PROGRESS and not self.common_settings.dryrun:
            self._progress(fields["done"], fields["total"])
        elif event == LogEvent.JOB_ERROR:
            self._failure(fields)
        elif record.levelno >= logging.WARNING:
            self.failed |= event == LogEvent.ERROR
            if unknown := UNKNOWN.search(text):
                hint = f"The targets are {', '.join(self.targets)}, and any file under results/."
                self._say(textwrap.fill(f"Error: {unknown[1]!r} is not a target. {hint}", 100))
            elif not ECHO.search(text):
                self._say(_plain(text))

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            if self.bar:
                self.bar.close()
            for line in [] if self.interrupted else self._ending():
                self._say(line)
        super().close()

    def _job(self, job: dict[str, Any]) -> None:
        if not self.planned and not self.common_settings.dryrun and self.run:
            self._say(
                f"Running into {Path(self.run[0]).parent}. The full log is {self._log_path()}"
            )
        self.planned[job["rule_name"]].append(_reason(job["reason"]))
        if self.bar:
            self.bar.set_postfix_str(job["rule_name"], refresh=False)

    def _progress(self, done: int, total: int) -> None:
        self.finished = done == total
        if sys.stderr.isatty():
            self.bar = self.bar or tqdm(total=total, bar_format=BAR, dynamic_ncols=True)
            self.bar.start_t = time.time() - (time.monotonic() - self.started)
            self.bar.update(done - self.bar.n)
        elif (step := PLAIN_STEPS * done // total) > self.shown:
            self.shown = step
            elapsed = tqdm.format_interval(time.monotonic() - self.started)
            self._say(f"{done} of {total} jobs done, {elapsed}")

    def _failure(self, job: dict[str, Any]) -> None:
        self.failures += 1
        if self.failures <= FAILURES_SHOWN:
            logs = [re.sub(r" \(.*\)$", "", str(path)) for path in job["log"]]
            lines = [line for path in logs[:1] for line in _cause(Path(path))]
            lines = lines or [
                job.get("rule_msg") or "It wrote nothing. Was it killed, or is the disk full?"
            ]
            details = "".join(f"\n  {line}" for line in [*lines, *(f"Log: {p}" for p in logs)])
            self._say(f"A job of rule {job['rule_name']} failed:{details}")

    def _ending(self) -> list[str]:
        if self.failed or (self.planned and not (self.finished or self.common_settings.dryrun)):
            if not self.planned:
                return []
            count = f" {self.failures} job(s) failed." if self.failures else ""
            return [f"The run is not complete.{count} Repeat the command to resume."]
        if self.common_settings.dryrun and self.planned:
            width = max(map(len, [*self.planned, "Rule"])) + 2
            rows = [
                f"{len(reasons):>6}  {rule:<{width}}{', '.join(dict.fromkeys(reasons))}"
                for rule, reasons in self.planned.items()
            ]
            total = sum(map(len, self.planned.values()))
            return [
                f"{'Jobs':>6}  {'Rule':<{width}}Why",
                *rows,
                f"{total:>6}  in all. Nothing was run.",
            ]
        if self.run is None:
            return []
        return ["Nothing to be done."] * (not self.planned) + closing_lines(*self.run)

    def _log_path(self) -> str:
        return os.path.relpath(self.log_file) if self.log_file else "not kept"

    def _say(self, text: str) -> None:
        tqdm.write(text, file=sys.stderr)


def _plain(text: str) -> str:
    """An error that the workflow raised on purpose needs no lines of its source."""
    ours = re.fullmatch(r'WorkflowError[^\n]*:\n(.*?)(\n  File ".*)?', text, re.DOTALL)
    return f"Error: {ours[1]}" if ours else text


def _reason(reason: str) -> str:
    """The first of Snakemake's reasons, without its list of files."""
    first = re.split(r"[:;]", reason)[0].lower()
    return "settings or code changed" if "params" in first else first


def _cause(log: Path) -> list[str]:
    """From the last message of ours if there is one, or else the end of a traceback."""
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.is_file() else []
    ours = [i for i, line in enumerate(lines) if line.startswith("Error: ")]
    return lines[ours[-1] :][:CAUSE_LINES] if ours else lines[-CAUSE_LINES:]
