"""Cells that hold one of a few words. Each word's first Chinese and English spellings are those we write."""

from trialbook.language import Text, Words, listed
from trialbook.sheets.cells.text import Cell, bare, folded
from trialbook.sheets.findings import Unreadable

Word = str | bool
_YES, _NO = "是,yes,y,true,1,√,✓,✔,☑", "否,no,n,false,0,×,✗,不是"
_SPELLINGS: dict[str, dict[Word, str]] = {
    "severity": {
        "fatal": "致命,fatal,critical,catastrophic",
        "serious": "严重,serious,major,severe",
        "general": "一般,general,moderate,ordinary",
        "minor": "轻微,minor,轻度,slight",
    },
    "related": {
        True: f"{_YES},关联,本质,related,relevant",
        False: f"{_NO},非关联,不关联,unrelated,not related,non-related,non-relevant",
    },
    "finished": {True: f"{_YES},已修复,finished,done", False: f"{_NO},未修完,未完成,unfinished"},
    "unrelated": {True: f"{_YES},非关联,unrelated", False: f"{_NO},关联,related"},
    "unrelated_reason": {
        "outside_limits": "超出规定条件使用,outside limits,超出使用条件,超出规定使用条件,"
        "超出规定条件,超范围使用,"
        "超载,超负荷,overload,a",
        "operator_error": "操作或保养不当,operator error,操作不当,使用不当,保养不当,"
        "使用保养不当,误操作,误动作,"
        "操作失误,操作错误,misuse,b",
        "bad_repair": "维修不当,bad repair,修理不当,improper repair,c",
        "external": "外界因素,external,外部因素,外部原因,外界原因,外因,external cause",
    },
    "role": {
        "test": "试验,test,试验样机,试验机,样机",
        "spare": "备样,spare,备用,备用样机,备用机,备机,backup",
    },
    "event": {
        "fault": "故障,fault",
        "maintenance": "保养,maintenance,preventive,preventative,planned,scheduled,routine,pm,service,servicing,"
        "定期保养,例行保养,计划保养,预防性维护,预防性,preventiva,preventivo,revisão",
        "end": "结束,end,censored,censor,suspended,suspension,截尾,删失,终止",
    },
    "type": {
        "machine_enrolled": "样机,machine",
        "hours_logged": "班次,shift",
        "meter_read": "计时表读数,meter reading",
        "meter_replaced": "更换计时表,meter replaced",
        "fault_reported": "故障,fault",
        "repair_logged": "修复,repair",
        "maintenance_logged": "计划保养,planned maintenance",
        "machine_withdrawn": "退出试验,withdrawal",
    },
}


def _key(cell: Cell) -> str:
    return bare(cell) or folded(cell)


_MEANINGS = {
    field: {
        _key(spelling + ending): word
        for word, spellings in words.items()
        for spelling in (*spellings.split(","), str(word))
        for ending in (("", "故障", "fault", "failure") if len(_key(spelling)) > 1 else ("",))
    }
    for field, words in _SPELLINGS.items()
}


def written(field: str, word: Word) -> Text:
    zh, en = _SPELLINGS[field][word].split(",")[:2]
    return Words(en=en, zh=zh)


def choices(field: str) -> list[Text]:
    return [written(field, word) for word in _SPELLINGS[field]]


def meaning_of(field: str, cell: Cell) -> Word | None:
    return _MEANINGS[field].get(_key(cell))


def is_word(field: str, cell: Cell) -> bool:
    return meaning_of(field, cell) is not None


def words_of(field: str) -> list[str]:
    """As an option writes them."""
    words = [word if isinstance(word, str) else "yes" if word else "no" for word in _SPELLINGS[field]]
    return sorted(words, key=lambda word: word != "general")


def read_word(field: str, cell: Cell) -> Word:
    key, word = _key(cell), meaning_of(field, cell)
    if word is None and field == "unrelated_reason":
        # People write a reason as a phrase: 驾驶员操作不当.
        within = {
            each for spelling, each in _MEANINGS[field].items() if len(spelling) > 1 and spelling in key
        }
        word = within.pop() if len(within) == 1 else None
    # A question mark is doubt, not punctuation.
    if word is None or "?" in folded(cell):
        raise Unreadable(Text("is none of: {words}. Write one of them.").fill(words=listed(choices(field))))
    return word
