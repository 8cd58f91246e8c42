"""The warnings of a refit."""

from geoquake._notes import Message

UNSHAKEN_BUILDINGS = Message(
    "refit.unshaken_buildings",
    'The study of "{earthquake}" has no shaking at {buildings} buildings, which the fit leaves out.',
    "「{earthquake}」の想定には揺れのデータがない建物が{buildings}棟あり、係数の推定から除きました。",
)
