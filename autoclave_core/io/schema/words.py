"""How headers, sheet names and fixed words are compared, and the words that cells may hold."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

# Only the characters of our own vocabulary: users' names are never converted.
_SIMPLIFIED = str.maketrans(
    "參數熱壓裝藝線訂時間機計劃畫編號長寬電圖稱議優級貨開結鋪疊貼脫縱橫週禮層類別權閾積佔儲節殘擬總單錶頭欄對應鐘噸釐"
    "為爐載設備資換轉運發達當態無罰製審註說導錄達順項預許質碼過遲隙個組動維護曆歷務徑範圍內鍵邊檢測損與從這狀廢關閉報緊結數餘產記",
    "参数热压装艺线订时间机计划划编号长宽电图称议优级货开结铺叠贴脱纵横周礼层类别权阈积占储节残拟总单表头栏对应钟吨厘"
    "为炉载设备资换转运发达当态无罚制审注说导录达顺项预许质码过迟隙个组动维护历历务径范围内键边检测损与从这状废关闭报紧结数余产记",
)
_PUNCTUATION = re.compile(r"[\W_]+")


def folded(text: str) -> str:
    """The text in lower case, at normal width and in simplified characters."""
    return unicodedata.normalize("NFKC", text).casefold().translate(_SIMPLIFIED).strip()


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left of a word when case, spacing and punctuation do not count."""
    return _PUNCTUATION.sub("", folded(text))


def nearest(text: str, names: Iterable[str], cutoff: float = 0.5) -> str | None:
    by_key = {key(name): name for name in names}
    close = get_close_matches(key(text)[:100], by_key, n=1, cutoff=cutoff)
    return by_key[close[0]] if close else None


def resembled(text: str, spellings: Mapping[str, str]) -> str | None:
    """The meaning of a known spelling that this text misspells, holds or is cut from."""
    word = key(text)
    if close := nearest(text, spellings, cutoff=0.75):
        return spellings[close]
    for spelling, meaning in spellings.items():
        shorter, longer = sorted((word, spelling), key=len)
        if len(shorter) >= (4 if shorter.isascii() else 2) and shorter in longer:
            return meaning
    return None


class Words:
    """A closed set of values. Each value's spellings are the English, the Chinese, then any others."""

    def __init__(self, spellings: Mapping[Any, str]) -> None:
        self.spellings = {value: tuple(text.split()) for value, text in spellings.items()}
        self.meanings = {key(word): value for value, words in self.spellings.items() for word in words}

    def spell(self, value: Any, language: str = "en") -> str:
        return self.spellings[value][language == "zh"]

    def choices(self, language: str = "en") -> list[str]:
        return [self.spell(value, language) for value in self.spellings]


STEP_KINDS = Words(
    {
        "layup": "layup 铺叠 铺贴 铺层 手工铺叠 手工铺贴 hand-layup laying-up",
        "cure": "cure 固化 热压罐固化 固化成型 进罐固化 共固化 curing autoclave-cure co-cure",
        "demould": "demould 脱模 demold demoulding demolding",
        "other": "other 其他 其它",
    }
)
ORIENTATIONS = Words(
    {"any": "any 任意 不限 either", "along": "along 纵向 lengthwise", "across": "across 横向 crosswise"}
)
RESOURCES = Words({"autoclave": "autoclave 热压罐 autoclaves", "tool": "tool 工装 模具 tools mould mold"})
ATTENDANCE = Words(
    {
        "no": "no 无需值守 否 无人值守 不值守 unattended false",
        "start": "start 进罐时 开始 开始时",
        "ends": "ends 进出罐时 首尾 起止 start-and-end",
        "throughout": "throughout 全程 全程值守 always",
    }
)
OUTCOMES = Words(
    {
        "ran": "ran 已进罐 已固化 已完成 done ok good pass passed cured complete completed finished normal accepted "
        "success running in-progress 合格 正常 完成 良品 通过 成功 运行中",
        "not_run": "not_run 未进罐 未运行 did-not-run cancelled canceled skipped postponed 未执行 取消 已取消",
        "left_out": "left_out 未装入 漏装 not-loaded",
        "scrapped": "scrapped 报废 已报废 scrap reject rejected 不合格 废品 判废",
        "aborted": "aborted 中止 已中止 abort interrupted stopped terminated abandoned 中断 终止 停罐",
    }
)
LANGUAGE_NAMES = Words({"en": "en 英文 english 英语", "zh": "zh 中文 chinese 简体中文 汉语 zh-cn"})
YES_NO = Words({True: "yes 是 true y 1 on", False: "no 否 false n 0 off"})
DATE_ORDERS = Words(
    {
        "dmy": "dmy 日月年 day-first day-month day-month-year dd/mm/yyyy dd/mm",
        "mdy": "mdy 月日年 month-first month-day month-day-year mm/dd/yyyy mm/dd",
        "ymd": "ymd 年月日 year-first year-month-day yyyy/mm/dd",
    }
)
FORMS = Words(
    {
        **{order: " ".join(spellings[:2]) for order, spellings in DATE_ORDERS.spellings.items()},
        "date": "date 仅日期",
        "time": "time 含时刻",
        "point": "point 小数点为点",
        "comma": "comma 小数点为逗号",
    }
)
STATUSES = Words(
    {
        # The short codes are SAP's.
        "open": "open 未完成 released firm firmed planned new created approved confirmed scheduled ready started "
        "active pending waiting in-progress in-process wip to-do partially-completed partially-complete not-started "
        "ok good available in-use in-service normal "
        "crtd rel prel prc pcnf pdlv avlb prt pprt mspt macm manc nmat gmps setc cser resa ntup bcrq basc "
        "已下达 下达 开立 计划 新建 已审核 已确认 待生产 未开始 未开工 已开工 开工 生产中 进行中 执行中 在制 "
        "计划确认 审核 部分完成 正常 在用 使用中 可用 合格 完好 启用",
        "closed": "closed 已关闭 cancelled canceled complete completed done finished ended delivered shipped void "
        "voided deleted rejected technically-completed scrapped scrap retired obsolete disposed decommissioned "
        "inactive out-of-service cnf teco clsd dlv dlfl dlt inak "
        "关闭 结案 已结案 取消 已取消 完成 已完成 完工 已完工 已入库 作废 已作废 已删除 终止 报废 已报废 "
        "停用 已停用 封存 结算",
    }
)
# Of a stop or an absence. "Closed" and "out of service" may describe the autoclave, so they do not cancel the row.
BOOKINGS = Words(
    {
        "open": " ".join(["open 有效 已批准 已通过", *STATUSES.spellings["open"]]),
        "cancelled": "cancelled 已取消 canceled void voided deleted rejected refused declined withdrawn "
        "取消 作废 已作废 已删除 撤销 已撤销 驳回 已驳回 已拒绝",
    }
)
SHIFT_KINDS = Words(
    {
        "work": "work 上班 working workday working-day shift normal regular overtime make-up make-up-day yes true "
        "morning afternoon evening day night early late "
        "正常 工作 工作日 加班 补班 调休上班 调休补班 是 上午 下午 早班 中班 晚班 白班 夜班",
        "break": "break 休息 lunch lunch-break meal meal-break dinner rest pause no false 午休 午餐 晚餐 用餐 否",
        "off": "off 放假 day-off holiday public-holiday closed shutdown non-working "
        "休息日 假日 假期 节假日 法定节假日 法定假日 调休放假 停产",
    }
)
PRIORITIES = Words(
    {
        0: "urgent 紧急 critical highest very-high top rush expedite aog 加急 特急 最高",
        1: "high 高 a h 急 重要",
        2: "medium 中 b m normal standard med 普通 一般 正常",
        3: "low 低 c l",
        4: "lowest 最低 very-low",
    }
)
WEEKDAYS = Words(
    {
        0: "Mon 周一 Monday 星期一 礼拜一",
        1: "Tue 周二 Tuesday Tues 星期二 礼拜二",
        2: "Wed 周三 Wednesday 星期三 礼拜三",
        3: "Thu 周四 Thursday Thur Thurs 星期四 礼拜四",
        4: "Fri 周五 Friday 星期五 礼拜五",
        5: "Sat 周六 Saturday 星期六 礼拜六",
        6: "Sun 周日 Sunday 周天 星期日 星期天 礼拜日 礼拜天",
    }
)

# Ways to say "nothing here". `n/a` and `NaN` are not among them: they may stand for a value that was lost.
_DATABASE_NULLS = {"null", "(null)", "<null>", "[null]", "\\n", "(blank)", "(空白)"}
BLANKS = frozenset({"-", "--", "–", "—", "——", "/", "none", "无", "不限", "no limit", "unlimited", *_DATABASE_NULLS})
# Ways to say "each of them".
EVERY = frozenset(
    {"*", "any", "all", "(any)", "(all)", "other", "others", "任意", "任何", "全部", "所有", "全体", "其他"}
)
# What programs and people write where a name or a date is missing.
NULLS = frozenset({"nan", "<na>", "n/a", "tbd", "?", "待定", "同上", *_DATABASE_NULLS})


def _units(factors: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


# By the unit that a column is held in: how many of it each other unit makes.
UNITS = {
    "mm": _units(
        {
            "mm 毫米 公厘 millimetres millimeters": 1,
            "cm 厘米 公分 centimetres centimeters": 10,
            "m 米 公尺 metres meters metre meter": 1000,
            "in inch inches 英寸 \" '' ′′ ”": 25.4,
            "ft foot feet 英尺 ' ′": 304.8,
        }
    ),
    "h": _units(
        {
            "h hr hrs hour hours std 小时 时": 1,
            "min mins minute minutes 分钟 分": 1 / 60,
            "s sec secs second seconds 秒": 1 / 3600,
            "d day days 天": 24,
        }
    ),
    "kg": _units({"kg kgs 千克 公斤": 1, "g 克": 0.001, "t tonne tonnes 吨": 1000, "lb lbs 磅": 0.45359237}),
    "share": {"%": 0.01},
}
ALL_UNITS = {unit: factor for units in UNITS.values() for unit, factor in units.items()}
COUNTS = {*_units({"ea each pc pcs pce piece pieces st stk stück nos set sets unit units x 件 个 套 只 台 片 人": 1})}
