"""Notes on archives and encodings."""

from geoquake._notes import Message

FILE_LEFT_OUT = Message(
    "files.left_out",
    "All of {file} is left out of {collection}, and is in no total.{cause}",
    "{file} は {collection} から除外し、どの合計にも含みません。{cause}",
)
ENCODING_DETECTED = Message(
    "files.encoding_detected",
    "{file} does not state its encoding, and was read as {encoding}.",
    "{file} は文字コードの記載がなく、{encoding} として読みました。",
)
LOOKS_GARBLED = Message(
    "files.looks_garbled",
    '{file} was read as {encoding}, which gives text like "{sample}". If that is garbled, state the encoding beside '
    'the path, such as encoding = "cp1251", "gbk", "cp949" or "utf-8".',
    "{file} を {encoding} として読むと「{sample}」のようになります。文字化けなら path の隣に文字コードを"
    '書いてください（例: encoding = "cp1251"、"gbk"、"cp949"、"utf-8"）。',
)
