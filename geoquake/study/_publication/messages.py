"""What a published result says of itself, and what stands in for the figures that it hides."""

from geoquake._notes import Message, declare_terms

declare_terms({"suppressed": "秘匿", "partly suppressed": "一部秘匿"})

SUPPRESSED = Message(
    "publication.suppressed",
    "Single buildings are left out. Figures that rest on fewer than {min_count} buildings, households or residents "
    "are suppressed, with enough others that they cannot be worked out.",
    "個々の建物は含みません。建物、世帯または居住者が {min_count} 未満の数値と、それを逆算できる数値は秘匿しました。",
)
FEWER_THAN = Message("publication.fewer_than", "fewer than {count}", "{count}未満")
# The sentence around it has the noun, which in Japanese follows the number at once.
FEWER_THAN_NUMBER = Message("publication.fewer_than_number", "fewer than {count}", "（{count}未満）")
