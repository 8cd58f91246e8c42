"""What is said of highways."""

from geoquake._notes import Message

NO_BUILDINGS = Message(
    "highways.no_buildings",
    "Debris on highways was not assessed: that needs [buildings].",
    "幹線道路のがれきは評価していません。[buildings] が必要です。",
)
