"""The legend beneath a map."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from geoquake._notes.words import Sayable
from geoquake.present._language import Language
from geoquake.present._marks import marks_at
from geoquake.subjects._core.looks import Mark


def add_legend(
    ax: Axes,
    classes: Sequence[tuple[Sayable, str]],
    marks: Sequence[Mark],
    say: Language,
    of_advance: bool,
    lines: Sequence[tuple[Sayable, Artist]] = (),
) -> None:
    """List the label and colour of each class, then the marks, and then any ``lines`` with their labels.

    The classes of an advance are listed from the earliest and likeliest, which is drawn last. Their labels are long.
    """
    handles: list[Artist] = []
    labels = []
    for label, colour in reversed(classes) if of_advance else classes:
        handles.append(Patch(facecolor=colour, edgecolor="#555555", lw=0.4))
        labels.append(label)
    for mark in marks:
        handles.append(marks_at(mark, [], []))
        labels.append(mark.label)
    for label, line in lines:
        handles.append(line)
        labels.append(label)
    ax.legend(
        handles,
        # matplotlib would read the text between two dollar signs as a formula.
        [say(label).replace("$", r"\$") for label in labels],
        loc="upper center",
        bbox_to_anchor=(0.5, -0.005),
        ncols=3 if of_advance else 4,
        fontsize=8,
        frameon=False,
        columnspacing=1,
        handlelength=1.2,
    )
