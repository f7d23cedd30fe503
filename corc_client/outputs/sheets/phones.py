"""Extracts the numbers to dial from a phone cell.

The country of a stop is unknown, so a national number is dialled as typed. libphonenumber parses international ones.
"""

import re
import unicodedata
from collections.abc import Iterator

MIN_DIGITS, MAX_DIGITS = 6, 15
TYPICAL_DIGITS = 10
# Parsing is quadratic in the length of a run of digits, so the rest of a longer cell gets no link.
MAX_TEXT_LENGTH = 500
# With this many digits before it, a slash or a bracket no longer belongs to the area code.
COMPLETE_DIGITS = 7
# A number this long with no trunk prefix is an international one whose plus a spreadsheet has dropped.
MIN_INTERNATIONAL_DIGITS = 12
EXIT_CODES = ("0011", "00", "011", "010")

_HOUR = r"(?:2[0-4]|[01]?\d)"
_TIME = rf"{_HOUR}(?:[.:h][0-5]\d)?"
_TIME_RANGE = rf"{_TIME} ?(?:-|to|bis|a|à) ?{_TIME}"
# Text with digits that is a note wherever it stands.
_NOTE = re.compile(
    r"\d[.,]?\d*e\+?\d+"  # a spreadsheet's rounded number, whose last digits are lost
    r"|\b(?:fax|telefax|\w*code|pin|order|ref|plz|zip)\b[ .:#]*(?:n[or][ .:]*)?\+?\d[\d ()-]*"
    rf"|(?<![\d.-])(?:{_TIME} ?- ?)?{_HOUR}[:h][0-5]\d(?: ?- ?{_TIME})?(?!\d)"
    r"|(?<![\d.-])(?:\d\d?[./]\d\d?[./]20\d\d|20\d\d-[01]\d-[0-3]\d)(?![\d.-])"
)
# Text with digits that is a note if it follows a complete number.
_TRAILING_NOTE = re.compile(
    rf"\([^)]*\)(?! ?\d)|\({_TIME_RANGE}\)|(?:- )?{_TIME_RANGE}(?: {_TIME_RANGE})*(?![\d.-]| \d)|24/7"
    rf"|\d(?= ?(?:am|pm|uhr|h)\b)|\d\d?(?=(?:am|pm|h|st|nd|rd|th|er?|o)\b)|\d\.(?= ?[a-z])|\dx(?! ?\d)"
)
_EXTENSION = r"[ ,;(]*(?:ext\w*|x|#|durchwahl|dw|poste|ramal|anexo|int|доб|wew)[ .:=]*(\d{1,6})(?!\d|[ -]\d{3})"
_DIGIT_RUN = re.compile(rf"((?:\(?\+ ?)?\(?\d[\d ().\-/]*)(?:{_EXTENSION})?")
_GROUP_START = re.compile(r"(?<= )\S|(?<=\d)[(/]")


def extract_phone_numbers(cell: str) -> list[str]:
    """Each number in `cell` as the body of a `tel:` URL."""
    text = _NOTE.sub(";", _normalize_text(cell))
    if len(text) > MAX_TEXT_LENGTH:
        text = text[:MAX_TEXT_LENGTH].rstrip("0123456789 ().-/+")
    numbers = []
    while match := _DIGIT_RUN.search(text):
        end, next_start = _find_number_end(text, *match.span(1))
        dialled = list(filter(None, map(_format_number, _split_numbers(text[match.start() : end]))))
        if dialled and match[2] and end == match.end(1):
            dialled[-1] += f";ext={match[2]}"
        numbers += dialled
        text = text[match.end() if end == match.end(1) else next_start :]
    return list(dict.fromkeys(numbers))


def _normalize_text(cell: str) -> str:
    """Lower case, with ASCII digits and hyphens, single spaces, and no invisible formatting characters."""
    text = "".join(
        str(unicodedata.decimal(char, char))
        for char in unicodedata.normalize("NFKC", cell).lower()
        if unicodedata.category(char) != "Cf"
    )
    return re.sub(" +", " ", re.sub("[\u2010-\u2015\u2212]", "-", text))


def _find_number_end(text: str, start: int, end: int) -> tuple[int, int]:
    """Where a note or a slash ends the number in `text[start:end]`, and where the search continues."""
    min_digits = COMPLETE_DIGITS + text.startswith(("+", "(+", "00"), start)
    for group in _GROUP_START.finditer(text, start + 1, end):
        index = group.start()
        digit_count = len(_get_digits(text[start:index]).removeprefix("00"))
        # `8 495 123 10-12` is one number, so a bare range needs one more digit before it.
        if digit_count >= min_digits + (group[0] not in "(/"):
            if note := _TRAILING_NOTE.match(text, index):
                is_number = group[0] == "(" and len(_get_digits(note[0])) > COMPLETE_DIGITS + 1
                return index, index + 1 if is_number else note.end()
            if group[0] == "/":
                return index, index + 1
    return end, end


def _split_numbers(run: str) -> Iterator[str]:
    """Cut a run that is too long for one number into parts of similar length, preferably before a trunk prefix."""
    while (digit_count := len(_get_digits(run.replace("(0)", "")).lstrip("0"))) > MAX_DIGITS:
        target = digit_count / max(2, round(digit_count / TYPICAL_DIGITS))
        cuts = [
            (abs(len(_get_digits(run[: group.start()])) - target) - 3 * (group[0] in "0("), group.start())
            for group in _GROUP_START.finditer(run, 1, 4 * MAX_DIGITS)
        ]
        if not cuts:
            return
        index = min(cuts)[1]
        if len(_get_digits(run[index:])) < COMPLETE_DIGITS:
            return
        yield run[:index]
        run = run[index:]
    yield run


def _format_number(text: str) -> str:
    """E.164 for an international number, the digits for a national one, and empty for neither."""
    import phonenumbers  # Slow to import.

    def parse_international(digits: str) -> phonenumbers.PhoneNumber:
        try:
            return phonenumbers.parse(f"+{digits}")
        except phonenumbers.NumberParseException:
            return phonenumbers.PhoneNumber()

    # `1632960001.0` went through a float, but `01.99.00.12.00` did not.
    digits = _get_digits(re.sub(r"^(\+?\d+)\.0 ?$", r"\1", text))
    is_international = "+" in text or bool(re.match(r"(?:00 ?)?[1-9]\d{0,2} ?\(0\)", text))
    if is_international:
        candidates = [digits.removeprefix("00")]
    else:
        exit_codes = EXIT_CODES if len(digits) > MIN_INTERNATIONAL_DIGITS else ("00",)
        candidates = [digits.removeprefix(code) for code in exit_codes if digits.startswith(code)]
        candidates += [digits] * (len(digits) >= MIN_INTERNATIONAL_DIGITS)
    for number in map(parse_international, candidates):
        is_possible = phonenumbers.is_possible_number_with_reason(number) == phonenumbers.ValidationResult.IS_POSSIBLE
        if is_possible and (is_international or phonenumbers.is_valid_number(number)):
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
    is_placeholder = len(set(digits)) == 1
    return "" if is_international or is_placeholder or not MIN_DIGITS <= len(digits) <= MAX_DIGITS else digits


def _get_digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)
