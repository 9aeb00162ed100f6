"""The reviewer's check. Its last line begins "Same", "Different" or "Not compared".

A file must equal the committed one byte for byte, with two exceptions:

- A difference is excused if the reviewer has made an edit that explains it. See `excuses`.
- Runs on the CEC 2006 benchmark round differently on each kind of CPU, so only the conclusions
  from them must agree. `cpu` lists the files that this affects, and `conclusions` has the rule.
"""

import sys
from dataclasses import dataclass, field
from pathlib import Path

from psga._moved import moved_names
from psga_study.commands import cpu
from psga_study.commands.baseline import Baseline, Stages, inputs, md5, on_disk, outputs
from psga_study.commands.changes import changes
from psga_study.commands.excuses import Excuses
from psga_study.params import InputError, load_params, root

# At most this many differences are shown for each file.
SHOWN = 6


@dataclass
class Findings:
    """The compared files, sorted by outcome, and the edits that excuse some of them."""

    identical: list[str] = field(default_factory=list)
    # These files of runs on CEC 2006 differ, but lead to the same conclusions.
    same_conclusions: list[str] = field(default_factory=list)
    # These files differ only because they are derived from runs on CEC 2006.
    derived: list[str] = field(default_factory=list)
    # `excused` and `unexplained` map each file to the lines that say how it differs.
    excused: dict[str, list[str]] = field(default_factory=dict)
    unexplained: dict[str, list[str]] = field(default_factory=dict)
    # These are the reviewer's edits that explain the excused files.
    edits: set[str] = field(default_factory=set)


def main(stages: list[str], before: bool = False, written_after: str | None = None) -> None:
    """Compare the files of some stages, or of all, and exit with an error if the check fails.

    With `before`, only check that a comparison will be possible after a rerun. `written_after`
    names a marker file, and any result that is older than the marker is refused.
    """
    try:
        load_params()
        baseline = Baseline()
        lock = baseline.stages_now()
        _refuse_stray_files(baseline, lock)
        if before:
            return
        chosen = _choose(lock, stages)
        if written_after:
            _refuse_old_files(chosen, Path(written_after))
        findings = _examine(baseline, lock, chosen)
    except InputError as error:
        sys.exit("Not compared: " + " ".join(str(error).splitlines()))

    _print_differences(findings.excused | findings.unexplained)
    last_line = _last_line(findings, baseline.name)
    if findings.unexplained:
        sys.exit(last_line)
    print(last_line)


def _choose(lock: Stages, names: list[str]) -> Stages:
    """The stages with these names, or all. The name "runs" stands for "runs@G1" and the like."""
    short_names = {full_name: full_name.partition("@")[0] for full_name in lock}
    known = sorted(set(short_names.values()))
    for name in names:
        if name not in known:
            raise InputError(f"there is no stage {name}. Take {', '.join(known)}.")
    wanted = names or known
    return {name: stage for name, stage in lock.items() if short_names[name] in wanted}


def _refuse_stray_files(baseline: Baseline, lock: Stages) -> None:
    """Refuse a CSV file in a folder of runs if it is neither committed nor a stage's output.

    A notebook that reads the whole folder would take that file for more runs.
    """
    ours = set(baseline.files)
    folders: set[str] = set()
    for stage in lock.values():
        ours.update(outputs(stage))
        folders.update(place for place in inputs(stage) if place.startswith("data/"))
    for folder in sorted(folders):
        for file in sorted((root() / folder).glob("*.csv")):
            path = f"{folder}/{file.name}"
            if path not in ours:
                raise InputError(
                    f"no stage wrote {path}, but it lies among the runs. "
                    f"Move it out of {folder}, and retry."
                )


def _refuse_old_files(stages: Stages, marker: Path) -> None:
    """Refuse an output that is older than the marker, which is made when a rerun begins.

    DVC keeps a stage's old files, so a file that the stage no longer writes would pass as the same.
    """
    if not marker.is_file():
        raise InputError(f"there is no file {marker}.")
    began = marker.stat().st_mtime
    for name, stage in stages.items():
        for path in outputs(stage):
            file = root() / path
            if file.exists() and file.stat().st_mtime < began:
                raise InputError(f"the stage {name} did not write {path} in this rerun.")


def _examine(baseline: Baseline, lock: Stages, chosen: Stages) -> Findings:
    """Compare each file of the chosen stages, and look for what explains a difference."""
    findings = Findings()
    excuses = Excuses(baseline, lock)
    # These stages read runs on CEC 2006 that differ from the committed runs.
    affected_stages = cpu.stages_on_other_runs(baseline, chosen)
    for name, stage in chosen.items():
        # These are the stage's files as derived from the committed runs. That takes a rerun of the
        # stage, so they are made only when the first of them is needed.
        rederived: dict[str, bytes] = {}
        for path, recorded_md5 in outputs(stage).items():
            old = baseline.read(path)
            new = on_disk(path)
            lines = changes(path, old, new)
            if len(lines) == 0:
                findings.identical.append(path)
            elif new is None or _changed_after_stage(new, recorded_md5):
                findings.unexplained[path] = lines
            elif len(excuses.of_stage(name)) > 0:
                findings.excused[path] = lines
                findings.edits |= excuses.of_stage(name)
            elif path in cpu.CEC_RUN_FILES and old is not None:
                _examine_cec_runs(findings, path, old, new)
            elif name in affected_stages and old is not None:
                if len(rederived) == 0:
                    rederived = cpu.from_committed_runs(baseline, stage)
                _examine_derived_file(findings, path, old, rederived.get(path))
            else:
                findings.unexplained[path] = lines
    return findings


def _changed_after_stage(content: bytes, recorded_md5: str | None) -> bool:
    """Whether a file differs from what its stage wrote, according to the MD5 in dvc.lock."""
    return recorded_md5 is not None and md5(content) != recorded_md5


def _examine_cec_runs(findings: Findings, path: str, old: bytes, new: bytes) -> None:
    # This module loads pandas, SciPy and Numba, which `make table1` need not wait for.
    from psga_study.commands.conclusions import disagreements

    lines = disagreements(old, new)
    if lines:
        findings.unexplained[path] = lines
    else:
        findings.same_conclusions.append(path)


def _examine_derived_file(findings: Findings, path: str, old: bytes, again: bytes | None) -> None:
    """Check a file that is derived from runs on CEC 2006.

    `again` is the file as its stage writes it from the committed runs. It must equal `old`, the
    committed file.
    """
    lines = changes(path, old, again)
    if lines:
        findings.unexplained[path] = [f"{line} (from the committed runs)" for line in lines]
    else:
        findings.derived.append(path)


def _print_differences(different: dict[str, list[str]]) -> None:
    for path, lines in different.items():
        print(path)
        for line in lines[:SHOWN]:
            print(f"    {line}")
        if len(lines) > SHOWN:
            print(f"    and {len(lines) - SHOWN} more")
    sys.stdout.flush()  # The last line may go to stderr, and must still come last.


def _last_line(findings: Findings, baseline_name: str) -> str:
    """The outcome, and which files were compared in which way."""
    different = findings.excused | findings.unexplained
    cpu_dependent = findings.same_conclusions + findings.derived
    total = len(findings.identical) + len(cpu_dependent) + len(different)
    count = f"{len(different)} of {total} files differ from those of {baseline_name}"

    if findings.unexplained:
        line = f"Different: {_first_difference(findings.unexplained)}. {count}, "
        line += "and no change to code, parameters or published numbers explains this one."
    elif findings.excused:
        line = f"Different, as you changed {' and '.join(sorted(findings.edits))}: "
        line += f"{_first_difference(findings.excused)}. {count}."
    elif cpu_dependent:
        line = f"Same: {len(findings.identical)} of {total} files "
        line += f"equal those of {baseline_name}, byte for byte."
    else:
        line = f"Same: all {total} files equal those of {baseline_name}, byte for byte."

    if findings.same_conclusions:
        line += " Runs on CEC 2006 depend on the CPU, so these were compared by their conclusions, "
        line += "which agree: "
        line += ", ".join(findings.same_conclusions) + "."
    if findings.derived:
        line += " Derived from those runs, and equal byte for byte when derived from the committed "
        line += "ones: " + ", ".join(findings.derived) + "."
    return line


def _first_difference(different: dict[str, list[str]]) -> str:
    """The first difference, from a file of runs if possible: all else derives from the runs."""
    run_files = [path for path in different if path.startswith("data/runs/")]
    path = run_files[0] if len(run_files) > 0 else next(iter(different))
    return f"{path}, {different[path][0]}"


# This finds the names that earlier releases had in this module.
__getattr__ = moved_names(__name__)
