"""The README's headline figures. They are cells of docs/benchmarks.md, so the two cannot disagree."""

from page import cell, table


def headlines(tables: dict[str, str]) -> str:
    def cameras(scenes: str) -> list[str]:
        auto, needed, paper = (
            cell(tables["cameras"], scenes, column=name) for name in ("`auto`", "Proven to be needed", "The baseline")
        )
        proof = "proven fewest" if auto == needed else f"and at least {needed} are needed"
        return [f"{auto}, {proof}", f"{paper} by the paper's method"]

    def on_street(strategy: str) -> str:
        return cell(tables["strategies"], "street", f"`{strategy}`", column="In frame")

    def x500(column: str) -> str:
        return cell(tables["in-frame"], "street", "`x500`, 2.2 to 6 m", column=column)

    def video(column: str) -> str:
        return cell(tables["video"], "The default", "The first half", column=column)

    def px4_error(file: str) -> str:
        return cell(tables["fit-autopilots"], "PX4", file, column="Level, PyBullet")

    def v1_speed(column: str) -> str:
        return cell(tables["env-speed"], "v1", column=column)

    faults = tables["sensor-faults"]
    flown = sum(
        int(cell(tables["mavlink"], pilot, set_up, column="Flown to the end"))
        for pilot in ("ArduCopter", "PX4")
        for set_up in ("GPS", "Indoors", "`located_by: autopilot`")
    )
    rows = [
        ["Cameras on 16 benchmark scenes", *cameras("The 16 `paper*` and `walls*` scenes")],
        ["Cameras for 1,400 targets, given a minute", *cameras("1,400 targets, with `--time-limit 60`")],
        [
            "Whole people in frame, on a recorded street with four AR.Drones",
            on_street("predictive"),
            f"{on_street('periodic')} when re-solving every 2 s",
        ],
        [
            "The same under a learned policy, with no central plan, on the same seeds",
            on_street("learned"),
            f"{on_street('auction')} by auction",
        ],
        [
            "Planned, with X500s, which climb and have gimbals",
            x500("In frame"),
            f"{x500('Ceiling')} if cameras could teleport",
        ],
        [
            "The same with no tracker, finding people by their own cameras",
            cell(tables["finding"], "street", column="In frame"),
            "",
        ],
        ["People found in a real video, within 1 m", video("Recall"), f"At a precision of {video('Precision')}"],
        [f"Collisions in {cell(faults, 'Runs')} runs with a lying sensor", cell(faults, "Collisions"), ""],
        ["Missions flown to the end under PX4's and ArduCopter's own simulators", f"{flown} of 18", ""],
        [
            "Error in level velocity of a twin fitted to one log of PX4's simulator, on another",
            f"{px4_error('Fitted')} m/s",
            f"{px4_error('Bundled')} unfitted",
        ],
        [
            "Steps a second of 256 copies of the environment on two threads, over one of PyFlyt's on one",
            f"{v1_speed('256 copies')} times",
            f"{v1_speed('Single')} for one copy. Two machines of the same kind gave 356 and 207 for the 256",
        ],
    ]
    return table("A ± is a 95% interval.", ["", "Argus", "For comparison"], rows)
