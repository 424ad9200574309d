"""The one description of a plant's tables and settings."""

from dataclasses import replace
from functools import partial

from autoclave_core.io import limits
from autoclave_core.io.schema.columns import Column, Table
from autoclave_core.io.schema.words import (
    ATTENDANCE,
    BOOKINGS,
    DATE_ORDERS,
    FORMS,
    LANGUAGE_NAMES,
    ORIENTATIONS,
    OUTCOMES,
    RESOURCES,
    SHIFT_KINDS,
    STATUSES,
    STEP_KINDS,
    YES_NO,
    key,
)

_needed = partial(Column, required=True)
_whole = partial(Column, kind="whole")
_number = partial(Column, kind="number")
_moment = partial(Column, kind="moment")
_word = partial(Column, kind="word")
_size = partial(_number, unit="mm", most=limits.SIZE_MM)
_side = partial(_size, required=True, positive=True)
_hours = partial(_number, unit="h", most=limits.HOURS)

_AUTOCLAVE = _needed(
    "autoclave", "热压罐编号 热压罐 热压罐号 使用热压罐编号 autoclave_id autoclave_no", "Its name", "热压罐的名称"
)
_TOOL = Column("tool", "工装编号 工装序列号 工装 工装号 模具编号 建议工装 建议工装序列号 tool_id tool_no mould mold")
_PART = _needed(
    "part",
    "零件图号 零件编号 零件号 图号 零件 part_no part_number part_id",
    loose_names="物料编码 物料编号 物料代码 存货编码 产品编码",
)
_ORDER = _needed("order", "订单号 订单编号 订单 工单号 order_no order_number order_id work_order")
_STEP = _whole("step", "工序号 工序编号 step_no step_number", ordinal=True)
_PORTS = _whole("vacuum_ports", "真空嘴数量 真空嘴 真空嘴数 真空嘴总数 真空嘴需求数量")
_THERMOCOUPLES = _whole("thermocouples", "热电偶数量 热电偶 热电偶数 热电偶总数 热电偶需求数量")
_START = _moment("start", "开始时间 开始 start_time from", required=True)
_END = _moment("end", "结束时间 结束 end_time to", required=True)
_CREW = Column("crew", "班组 班组名称 作业班组 team", added=True)
_PEOPLE = _whole("people", "人数 所需人数 在岗人数 headcount", added=True)
_STATUS = Column(
    "status",
    "状态 订单状态 工单状态 工装状态 设备状态 state order_status system_status tool_status",
    "Rows that are closed, cancelled or scrapped are left out",
    "已关闭、已取消或已报废的行不予读取",
    kind="word",
    words=STATUSES,
    loose_names="业务状态 行状态 单据状态",
)
_BOOKING = _word(
    "status", "状态 审批状态 state", "Rows that are cancelled are left out", "已取消的行不予读取", words=BOOKINGS
)
_LOAD = _needed("load", "罐次 罐次号 罐次编号 炉次 load_id load_no", carries=True)


def _as(column: Column, about: str, about_zh: str, **changes: object) -> Column:
    """A column that several tables share, with its meaning in this one."""
    return replace(column, about=about, about_zh=about_zh, **changes)  # type: ignore[arg-type]


def _periods(inward: bool) -> tuple[Column, ...]:
    return (
        _word("kind", "类型 类别 资源类型 type", "What the row is about", "资源的类型", required=True, words=RESOURCES),
        _needed("name", "名称 编号 资源编号 资源名称", "The autoclave or tool", "热压罐或工装的编号"),
        _as(_START, "When the period begins", "时段的开始", seconds_up=inward),
        _as(_END, "When it ends", "时段的结束", seconds_up=not inward),
    )


# fmt: off
SETTINGS = Table("settings", columns=(
    _moment("horizon_start", "计划开始时间 计划开始", "Nothing starts before this", "此前不开始任何工序",
            required=True, seconds_up=True),
    _moment("horizon_end", "计划结束时间 计划结束", "No cure ends after this", "固化不得晚于此时结束", required=True),
    _hours("changeover_h", "罐次间隔 间隔时间 换罐时间", "Least gap between two loads of one autoclave",
           "同一热压罐相邻两罐的最小间隔", default=0),
    _hours("transfer_h", "转运时间 工序间隔", "Least gap between two steps of one order",
           "同一订单相邻工序的最小间隔", default=0),
    _number("max_area_share", "面积阈值 面积利用率上限", "Most of a layer that tools may cover: 0.85 or 85%",
            "每层可占用面积的上限：0.85 或 85%", default=1, unit="share", most=1, positive=True),
    _whole("max_parts_per_layer", "每层零件数上限 每层最大零件数", "Most tools on one layer; empty for no limit",
           "每层工装数量的上限，留空则不限", least=1),
    _size("clearance_mm", "工装间距 工装间隙", "Least gap between two tools on a layer",
          "同层工装之间的最小间距", default=0),
    _word("keep_packages", "保留固定包", "Whether the optimiser keeps fixed packages together",
          "优化时是否保持固定包不拆散", default=False, words=YES_NO),
    _number("late_cost_per_day", "每日延期成本", "Cost of one day late, times the order's weight",
            "延期一天的成本，乘以订单权重", default=0.2),
    _number("unplanned_cost", "未排产成本", "Cost of one unplanned cure, times the order's weight",
            "一次固化未排入的成本，乘以订单权重", default=10),
    _number("late_cost_per_order", "每单延期成本", "Cost of being late at all, times the order's weight",
            "订单只要延期就产生的成本，乘以订单权重", default=0),
    _number("change_cost", "罐次变更成本", "What replanning charges for each load that it changes",
            "重排时每变更一个罐次所计的代价"),
    _number("overrun", "超时比例 超时余量", "The optimiser leaves room for layups and cures that take this much longer",
            "铺叠和固化可能超时的比例，优化时为此留出余量", default=0, unit="share", most=1),
    _number("max_wait_days", "最长等待天数", "Most days that an order waits for a fuller load; 0 for never",
            "订单为凑满一罐最多等待的天数，0 为不等待", most=365),
    _word("language", "语言", "The language of reports and messages; empty for that of the headers",
          "报告和消息的语言，留空则与表头一致", words=LANGUAGE_NAMES),
    _hours("manual_planning_h", "人工排程耗时", "How long the manual plan took to make", "编制人工计划所用的时间"),
    _word("simulated", "模拟数据", "Whether to label every result as simulated", "是否在所有结果上标注为模拟数据",
          default=False, words=YES_NO),
    _word("date_order", "日期顺序", "How to read a date such as 03/04/2027", "03/04/2027 这类日期的读法",
          words=DATE_ORDERS),
))

_TABLES = (
    Table("settings", "参数 设置 setting parameters", "One row for each setting.", "每个参数一行。", True, (
        _needed("setting", "参数 参数名 参数名称 设置 parameter name key", "Its name", "参数的名称"),
        Column("value", "值 参数值 数值 取值", "Its value", "参数的值", kind="text"),
    )),
    Table("autoclaves", "热压罐 autoclave", "One row for each autoclave. Its bed is layer 1.",
          "每台热压罐一行，平板为第 1 层。", True, (
        _AUTOCLAVE,
        _side("length_mm", "长度 长 热压罐长度 平板长度 bed_length", "Usable length of the bed", "平板的可用长度"),
        _side("width_mm", "宽度 宽 热压罐宽度 平板宽度 bed_width", "Usable width of the bed", "平板的可用宽度"),
        _as(_PORTS, "How many it has; empty for no limit", "可用数量，留空则不限"),
        _as(_THERMOCOUPLES, "How many it has; empty for no limit", "可用数量，留空则不限"),
        _size("height_mm", "高度 高 限高", "Free height above the bed; empty for no limit",
              "平板上方的净高，留空则不限"),
        _number("max_weight_kg", "最大载重 重量 载重 承重 最大重量", "Most that a load may weigh; empty for no limit",
                "每罐的重量上限，留空则不限", unit="kg"),
        _number("load_cost", "每罐成本 单罐成本", "Cost of one load", "开一罐的成本", default=1),
        _word("attended", "值守 值守要求", "When its crew must be on shift during a load", "运行一罐时班组何时必须在岗",
              default="no", words=ATTENDANCE, added=True),
        _as(_CREW, "The crew that operates it", "操作它的班组"),
        _number("cost_per_hour", "每小时成本", "Cost of each hour of a load", "一罐每运行一小时的成本",
                default=0, added=True),
        Column("last_program", "上一罐程序 上一程序 上一固化程序", "The program it ran before the horizon",
               "计划期之前最后运行的固化程序", added=True),
        _moment("last_end", "上一罐结束时间", "When that load ended; the first changeover counts from then",
                "该罐的结束时间，首次换程序由此算起", seconds_up=True, added=True),
    ), (_STATUS,)),
    Table("racks", "层架 货架 支架 rack", "One row for each layer above a bed.", "平板之上的每一层一行。", False, (
        _as(_AUTOCLAVE, "The autoclave it stands in", "所在的热压罐", refers="autoclaves", carries=True),
        _whole("layer", "层号 层 层数", "2, 3 and so on", "从 2 起编号", required=True, least=2, ordinal=True),
        _side("length_mm", "长度 长", "Usable length", "可用长度"),
        _side("width_mm", "宽度 宽", "Usable width", "可用宽度"),
        _size("height_mm", "高度 高 限高", "Free height above it; empty for no limit", "该层上方的净高，留空则不限"),
    )),
    Table("tools", "工装 模具 tool tooling moulds molds", "One row for each physical mould.",
          "每套实物工装一行。", True, (
        _as(_TOOL, "Its name", "工装的名称", required=True),
        _side("length_mm", "长度 工装长度 长 tool_length", "Its length", "工装的长度"),
        _side("width_mm", "宽度 工装宽度 宽 tool_width", "Its width", "工装的宽度"),
        _as(_PORTS, "How many it needs", "需要的数量", default=0),
        _as(_THERMOCOUPLES, "How many it needs", "需要的数量", default=0),
        _word("orientation", "工装方向 方向 摆放方向", "How its length may lie against the bed's",
              "工装长度相对平板长度的方向", default="any", words=ORIENTATIONS),
        _size("height_mm", "高度 工装高度 高 tool_height", "Its height with the part", "含零件的高度", default=0),
        _number("weight_kg", "重量 工装重量 tool_weight", "Its weight with the part", "含零件的重量",
                default=0, unit="kg"),
        _whole("quantity", "套数 数量 工装数量 qty copies", "Above 1, it is the tools TOOL/1, TOOL/2 and so on",
               "大于 1 时拆为 工装编号/1、工装编号/2 等", default=1, least=1, most=limits.QUANTITY, added=True),
        _hours("turnaround_h", "周转时间 工装周转时间 清模时间", "Least gap between two uses, as for cleaning",
               "两次使用之间的最小间隔，如清理所需的时间", default=0, added=True),
        Column("classes", "工装类别 工装分类 class tool_class", "Its classes for load_rules, such as Invar or large",
               "装罐规则所用的类别，如 殷钢 或 大型，多个用 | 分隔", kind="names", added=True),
    ), (_STATUS,)),
    Table("routes", "工艺路线 零件工艺路线 route routing routings", "One row for each step of each part.",
          "每个零件的每道工序一行。", True, (
        _as(_PART, "The part", "零件的图号", carries=True),
        _as(_STEP, "Steps run in the order of these numbers", "工序按此编号从小到大进行", required=True),
        _word("kind", "工序名称 工序类型 类型 step_name step_kind type", "Any further name counts as other",
              "其余名称按“其他”处理", required=True, words=STEP_KINDS),
        _hours("hours", "加工时间 工时 时间 时长 time duration", "How long it takes", "所需的时间", required=True),
        Column("program", "固化程序号 固化程序 程序号 programme cure_program", "Needed on cures: the cure program",
               "固化工序必填：固化程序"),
        Column("tools", "建议工装 可用工装 建议工装序列号 工装编号 工装序列号 工装 tool",
               "Needed on cures: the tools that will do", "固化工序必填：可选的工装，用 | 分隔",
               kind="names", refers="tools"),
        Column("autoclaves", "建议热压罐 可用热压罐 热压罐编号 热压罐 autoclave",
               "On cures: those allowed, most preferred first; empty for all",
               "固化工序：可用的热压罐，首选在前，留空为全部", kind="names", refers="autoclaves"),
        _hours("max_out_time_h", "最长外置时间 外置时间 外置寿命 out_time",
               "On cures: most time from the start of layup to the cure; empty for no limit",
               "固化工序：从开始铺叠到固化的最长时间，留空则不限"),
        _as(_CREW, "On layups and demoulds: the crew that does it", "铺叠和脱模工序：作业的班组"),
        _as(_PEOPLE, "On layups and demoulds: how many people it takes", "铺叠和脱模工序：需要的人数", default=1),
        _whole("parts_per_tool", "一模件数 每模件数 一模多件", "On cures: how many such parts one tool holds",
               "固化工序：一套工装可同时放几件", default=1, added=True),
        _hours("max_hours", "最长固化时间 最长加工时间", "On cures: the longest load that it allows",
               "固化工序：可承受的最长固化时间", added=True),
        _word("unbroken", "不可中断 连续作业 不间断", "On layups and demoulds: whether it must be done with no break",
              "铺叠和脱模工序：是否必须一次做完", default=False, words=YES_NO, added=True),
    )),
    Table("orders", "订单 工单 order work_orders", "One row for each order.", "每个订单一行。", True, (
        _as(_ORDER, "Its name", "订单的名称", loose_names="单据编号 单据号 生产订单号 生产订单编号 生产单号"),
        _as(_PART, "The part to make", "要生产的零件", refers="routes"),
        _whole("priority", "优先级 订单优先级", "1 is the most urgent", "1 为最紧急", default=3, least=1,
               ordinal=True),
        _moment("release", "下达时间 最早开始时间 投产时间 release_date",
                "Its earliest start; empty for the horizon's start", "最早开始时间，留空为计划开始时间",
                seconds_up=True),
        _moment("due", "交货期 交期 交货日期 due_date", "When it should be finished; a date alone is 23:59 that day",
                "应完工的时间，只写日期则为当天 23:59", whole_day=True,
                loose_names="计划完工时间 计划完工日期"),
        _whole("quantity", "数量 订单数量 件数 qty order_qty order_quantity",
               "Above 1, it is planned as ORDER/1, ORDER/2 and so on",
               "大于 1 时拆为 订单号/1、订单号/2 等", default=1, most=limits.QUANTITY,
               loose_names="生产数量 计划生产数量"),
        _number("weight", "权重", "Its weight in the cost; empty gives 4 to priority 1, 2 to priority 2, else 1",
                "成本中的权重，留空时优先级 1 为 4，2 为 2，其余为 1"),
        _whole("next_step", "下一工序 下道工序 下一工序号", "Work in progress: the first step still to do",
               "在制品：尚未进行的第一道工序", ordinal=True),
        _as(_TOOL, "Work in progress: the tool it lies on", "在制品：所在的工装", refers="tools"),
        _moment("laid_up", "铺叠开始时间 铺贴开始时间", "Work in progress: when its layup began",
                "在制品：开始铺叠的时间"),
        _moment("cure_by", "最迟固化时间 固化期限 最晚固化时间 材料到期时间 kit_expiry",
                "The last start of its next cure, as when its kit expires; a date alone is 23:59 that day",
                "下一次固化最迟的开始时间，如材料到期的时间；只写日期则为当天 23:59", whole_day=True, added=True),
        Column("together", "同罐组 同罐固化组 成套编号 cure_together",
               "A label: orders with the same one have their last cures in one load",
               "标签：标签相同的订单，其最后一次固化在同一罐内", added=True),
        _moment("finished_at", "实绩完工时间", "For a study of the past: when it really was finished",
                "用于历史研究：实际完工的时间", whole_day=True, added=True),
        _moment("known_since", "首次排产时间", "Set by rolling: when it was first planned. Its wait counts from then",
                "滚动时自动填写：首次排产的时间，等待天数由此算起", added=True),
    ), (
        _STATUS,
        Column("line", "行号 订单行号 分录号 分录行号 line_no line_number order_line",
               "Tells the lines of one order apart: ORDER-1, ORDER-2", "区分同一订单的各行：订单号-1、订单号-2",
               kind="text", loose_names="序号 行 项次 position pos"),
        _whole("completed_quantity", "完成数量 已完成数量 完工数量 已完工数量 入库数量 已入库数量 已完成 completed "
               "completed_qty qty_completed quantity_completed qty_complete qty_done delivered_qty delivered_quantity "
               "produced_qty quantity_produced", "Subtracted from the quantity", "从数量中扣除", added=True),
        _whole("open_quantity", "未完成数量 剩余数量 未完工数量 open_qty qty_open remaining_qty qty_remaining "
               "remaining_quantity", "Taken in place of the quantity", "取代数量", most=limits.QUANTITY, added=True),
    )),
    Table("packages", "固定包 固定包方案 package fixed_packages",
          "Groups that the plant is used to curing together: one row for each part of each.",
          "习惯上同罐固化的零件组，每个零件一行。", False, (
        _needed("package", "固定包编号 固定包 固定包号 package_id package_no", "Its name", "固定包的名称",
                carries=True),
        _as(_AUTOCLAVE, "The autoclave it goes in", "使用的热压罐", refers="autoclaves", carries=True,
            spellings=f"{_AUTOCLAVE.spellings} 建议热压罐"),
        _as(_PART, "One of its parts", "包内的一个零件", refers="routes"),
        _as(_TOOL, "The tool that part usually lies on", "该零件惯用的工装", refers="tools"),
    )),
    Table("availability", "可用时间 可用时间段",
          "The only times at which an autoclave or tool can be used. With no rows it always can.",
          "热压罐或工装仅在这些时段可用；没有记录则始终可用。", False, _periods(inward=True)),
    Table("downtime", "停机 停机时间 downtimes", "Times at which an autoclave or tool cannot be used.",
          "热压罐或工装不可用的时段。", False, _periods(inward=False), (_BOOKING,)),
    Table("shifts", "班次 shift", "When layup and demould can be worked. With no rows, round the clock.",
          "可进行铺叠和脱模的时间；没有记录则为全天。", False, (
        _needed("day", "日期 星期 日 weekday date days", "Mon, Mon-Fri, or dates, whose rows replace their weekday's",
                "周一、周一至周五，或具体日期及日期范围（取代当天的常规班次）", kind="days", carries=True),
        _as(_START, "Such as 08:00; no times make the day a holiday", "如 08:00；不填时间表示休息日",
            kind="clock", required=False, seconds_up=True),
        _as(_END, "An end that is not after the start falls on the next day", "不晚于开始时间则为次日",
            kind="clock", required=False),
        _as(_CREW, "Whose shift it is; a holiday with no crew is for all",
            "该班次的班组；不填班组的休息日适用于全部班组"),
        _as(_PEOPLE, "How many are on shift; empty for no limit", "在岗人数，留空则不限"),
    ), (
        Column("kind", "类型", "A break is cut out of the shifts; a date of work with no times has the usual ones",
               "休息时段从班次中扣除；上班日不填时间则沿用常规班次", kind="text", words=SHIFT_KINDS,
               loose_names="班次类型 日期类型 是否上班 type day_type day_period working"),
    )),
    Table("absences", "缺勤 请假 absence", "Times at which some of a crew are away.",
          "班组中有人不在岗的时段。", False, (
        _as(_CREW, "Their crew", "所在的班组", added=False),
        *_periods(inward=False)[2:],
        _as(_PEOPLE, "How many are away", "缺勤的人数", default=1, added=False),
    ), (_BOOKING,)),
    Table("changeovers", "换程序 程序切换 changeover", "What it takes to go from one cure program to the next.",
          "从一个固化程序换到下一个所需的时间和成本。", False, (
        _needed("from", "前一程序 原程序 从 from_program", "The program before, a list, or * for any other",
                "前一罐的固化程序，可填多个，* 表示任意其他程序", carries=True),
        _needed("to", "后一程序 新程序 到 to_program", "The program after, likewise", "后一罐的固化程序，写法同上"),
        _hours("hours", "换程序时间 时间 时长 time duration", "The gap, in place of changeover_h",
               "所需的间隔，取代罐次间隔", required=True),
        _number("cost", "成本 换程序成本", "What it costs", "每次的成本", default=0),
        _as(_AUTOCLAVE, "Empty for all; a row that names one wins there", "留空为全部；指明热压罐的行优先",
            required=False, refers="autoclaves"),
    )),
    Table("load_rules", "装罐规则 load_rule", "Limits on the classes of tools in one load. Every row holds.",
          "对同一罐内工装类别的限制，每一行都须满足。", False, (
        _needed("class", "工装类别 类别 classes tool_class", "A class of tools; several count as one",
                "工装的类别，填多个则合并计算", kind="names"),
        _whole("most", "最多套数 上限 最多 max at_most", "Most such tools in a load; empty for no limit",
               "每罐最多几套此类工装，留空则不限"),
        Column("not_with", "不可同罐类别 不可同罐 不能同罐", "The classes that may not be in a load with it",
               "不可与它同罐的类别，多个用 | 分隔", kind="names"),
        _as(_AUTOCLAVE, "The one where the row holds; empty for all", "该行适用的热压罐，留空为全部",
            required=False, refers="autoclaves"),
    )),
    Table("manual_plan", "人工计划 手工计划", "What the planner did by hand: one row for each order in each load.",
          "人工编制的计划，每罐的每个订单一行。", False, (
        _as(_LOAD, "The load's name", "罐次的名称"),
        _as(_AUTOCLAVE, "Its autoclave", "使用的热压罐", refers="autoclaves", carries=True),
        _as(_START, "When its cure starts", "固化开始的时间", carries=True),
        _as(_ORDER, "One of its orders", "罐内的一个订单"),
        _as(_TOOL, "That order's tool, if known", "该订单使用的工装，可留空", refers="tools"),
        _as(_STEP, "Which cure, where the route has several", "有多次固化时，指明是哪道工序"),
        _as(_END, "When the load really ended, if known", "该罐次的实际结束时间，可留空", required=False,
            carries=True, added=True),
    )),
    Table("actuals", "实绩 实际执行 actual run_log run_logs cure_log autoclave_log 运行记录 运行日志 固化记录 进罐记录 "
          "热压罐运行记录 罐次记录",
          "What really ran: the autoclaves' run log, or only what differed from the last plan.",
          "实际运行情况：热压罐运行记录，或仅列出与上一份计划不同之处。", False, (
        _as(_LOAD, "The load's name in that plan, or your own run number", "该计划中罐次的名称，或自有的运行编号",
            spellings=f"{_LOAD.spellings} 炉次号 炉号 运行编号 运行号 run run_no run_number run_id cycle_no",
            loose_names="batch batch_no 批次 批次号"),
        Column("outcome", "结果 执行情况 固化结果 运行结果 result", "What became of the load, or of the order; "
               "empty if it ran", "该罐次或该订单的结果，正常完成可留空", kind="text", words=OUTCOMES,
               loose_names="status 状态 remarks remark comments comment notes note 备注"),
        _as(_START, "When it really started", "实际开始时间", required=False,
            spellings=f"{_START.spellings} 实际开始时间 进罐时间 actual_start started"),
        _as(_ORDER, "One order in it, or a list", "罐内的一个订单，或多个订单", required=False, kind="text",
            spellings=f"{_ORDER.spellings} 工单 orders work_orders"),
        _as(_AUTOCLAVE, "Where it ran", "使用的热压罐", required=False, added=True),
        Column("program", "固化程序号 固化程序 程序号 程序 programme cure_program recipe", "Its cure program",
               "固化程序", added=True),
        _as(_END, "When it really ended", "实际结束时间", required=False, added=True,
            spellings=f"{_END.spellings} 实际结束时间 出罐时间 actual_end ended finish finished"),
        _as(_TOOL, "The order's tool", "该订单使用的工装", kind="text", added=True,
            spellings=f"{_TOOL.spellings} tools"),
        _as(_PART, "The order's part", "该订单的零件", required=False, kind="text", added=True,
            spellings=f"{_PART.spellings} parts"),
    )),
    Table("made_orders", "已制成订单", "Written by rolling forward, so that a later export does not bring them back.",
          "由滚动写出，以免之后的导出数据把这些订单带回来。", False, (
        _as(_ORDER, "An order that is finished or in its last step", "已完成或正在做最后一道工序的订单"),
        _as(_PART, "Its part", "该订单的零件", required=False),
        _whole("priority", "优先级", "As it was, in case it must be made again", "原值，供重做时使用", default=3),
        _moment("due", "交货期", "Likewise", "同上"),
        _number("weight", "权重", "Likewise", "同上"),
        _word("listed", "仍在导出中", "Whether the last export had it", "上一次导出中是否还有它", default=True,
              words=YES_NO),
    )),
    Table("order_counts", "订单计数", "Written by rolling forward: what earlier exports had as completed.",
          "由滚动写出：以往导出数据中的完成数量。", False, (
        _as(_ORDER, "The order, without the number of a piece", "订单，不带件号"),
        _whole("made_unnamed", "其他已制成数量", "Pieces made that are not in made_orders",
               "不在已制成订单中的已制成件数", default=0),
        _whole("booked", "已报工数量", "Pieces that the last export had as completed", "上一次导出中的完成件数",
               default=0),
        Column("listed_as", "导出中的名称", "Its name in that export, if another", "在该导出中的名称，相同则留空"),
    )),
    Table("past_cures", "以往固化", "Written by rolling forward: recent cures, so that late news finds its part.",
          "由滚动写出：近期的固化，以便迟报的情况能对应到零件。", False, (
        _as(_ORDER, "The order", "订单"),
        _as(_STEP, "The cure", "固化工序的编号", required=True),
        _word("outcome", "结果", "What became of it", "该次固化的结果", required=True, words=OUTCOMES),
        _needed("load", "罐次", "Its load", "所在的罐次"),
        _as(_AUTOCLAVE, "Its autoclave", "使用的热压罐"),
        _as(_START, "When it started, or was to", "实际或计划的开始时间"),
        _as(_END, "When it ended", "结束的时间"),
        Column("run", "运行编号", "The load's name in the actuals, if they had it",
               "该罐次在实绩中的名称，未上报则留空"),
        _as(_TOOL, "The order's tool", "该订单使用的工装"),
        _moment("laid_up", "铺叠开始时间", "When its layup began", "开始铺叠的时间"),
    )),
    Table("running_loads", "运行中罐次", "Written by rolling forward: loads that began before the horizon.",
          "由滚动写出：计划期之前开始的罐次。", False, (
        Column("load", "罐次", "Its name, if known", "罐次的名称，可留空"),
        _as(_AUTOCLAVE, "Its autoclave", "使用的热压罐", refers="autoclaves"),
        Column("program", "固化程序号", "Its cure program", "固化程序"),
        _as(_START, "When it started", "开始的时间"),
        _as(_END, "When it ends; the next load's gap counts from then", "结束的时间，下一罐的间隔由此算起"),
    )),
    Table("running_changeovers", "进行中换程序", "Written by rolling forward: listed changeovers that have begun.",
          "由滚动写出：已经开始的换程序。", False, (
        _as(_AUTOCLAVE, "Its autoclave", "所在的热压罐", refers="autoclaves"),
        _needed("program", "固化程序号", "The program that it leads to", "要换到的固化程序"),
        _as(_START, "When it began", "开始的时间"),
    )),
    Table("running_steps", "进行中工序", "Written by rolling forward: one row for each spell of a step that has begun.",
          "由滚动写出：已开始工序的每段作业一行。", False, (
        _as(_ORDER, "The order, whose next step waits for it", "订单，其下一工序须等它结束"),
        _as(_STEP, "The step", "工序的编号", required=True),
        _as(_START, "When the spell begins", "该段作业的开始"),
        _as(_END, "When it ends", "该段作业的结束"),
        _as(_CREW, "The crew that does it", "作业的班组", added=False),
        _as(_PEOPLE, "How many people it keeps", "占用的人数", default=0, added=False),
        Column("load", "罐次", "For a cure: its load", "固化工序：所在的罐次"),
    )),
    Table("held_tools", "占用中工装", "Written by rolling forward: tools that a part is leaving, or has just left.",
          "由滚动写出：零件即将离开或刚离开的工装。", False, (
        _as(_TOOL, "The tool", "工装的名称", required=True, refers="tools"),
        _moment("until", "占用至", "When the part is off it", "零件离开的时间", required=True),
        _as(_ORDER, "The order that is on it", "占用它的订单"),
    )),
    Table("columns", "列名映射 列映射 字段映射", "Your own headers, and the columns they stand for.",
          "自有表头与标准列的对应关系。", False, (
        _needed("table", "表 表名", "The table", "表的名称", carries=True),
        _needed("header", "表头 原列名", "The header as your file has it", "文件中的表头"),
        _needed("column", "列 列名 标准列名", "The column it is, with its unit if need be: length (m); or ignore",
                "对应的列，可带单位，如 长度(m)；或填 忽略"),
        _word("form", "格式", "How its dates or numbers are written", "该列日期或数字的写法", words=FORMS, added=True),
        Column("word", "原词", "A word of your own in that column", "该列中的一个自有词", kind="text"),
        Column("meaning", "含义", "What to read in place of that word", "该词应读作什么", kind="text"),
    )),
)
# fmt: on

TABLES = {table.name: table for table in _TABLES}
TABLE_SPELLINGS = {key(text): table.name for table in _TABLES for text in (table.name, *table.other_names)}
