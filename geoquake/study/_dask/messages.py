"""What is said of a run on Dask."""

from geoquake._notes import Message

NOT_ASSESSED = Message(
    "dask.not_assessed",
    "Not assessed on Dask: {names}. Run a city of it in memory.",
    "Dask では次を評価していません: {names}。都市ごとにメモリ上で実行してください。",
)
NOT_ASSESSED_SO = Message(
    "dask.not_assessed_so",
    "Not assessed on Dask: {names}. {instead} Run a city of it in memory.",
    "Dask では次を評価していません: {names}。{instead}都市ごとにメモリ上で実行してください。",
)
BUILDINGS_ELSEWHERE = Message(
    "dask.buildings_elsewhere",
    "On Dask the buildings are in {folder}, and there is no layer of clusters.",
    "Dask では建物は {folder} に出力され、延焼クラスターのレイヤーはありません。",
)
