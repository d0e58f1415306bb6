"""The fields of each message, in their order on the link.

`_FIELDS` are the words of the first release, and `_ADDED` follow them in the same section. Add new
ones only at the end of those. That release's host drops a message with a reason that it does not
know, so its words carry the nearest reason that it does, and the true one comes again further on.
"""

from ecgcore import codes

REASON_FIELDS = ("reason", "st_reason", "qtd_reason")
NEAREST_REASONS = (  # for each reason after codes.TEST_TOO_LONG
    codes.UNCERTAIN,  # unknown
    codes.NO_SIGNAL,  # no_ecg
    codes.UNCERTAIN,  # qt_leap
    codes.TOO_NOISY,  # artefact
    codes.TOO_FEW_BEATS,  # wide_run
    codes.TOO_FEW_LEADS,  # left_block
    codes.TOO_FEW_LEADS,  # paced
    codes.TOO_FEW_LEADS,  # wide_qrs
    codes.UNLIKE_REST,  # conduction_changed
    codes.TOO_FEW_LEADS,  # resting_depression
    codes.TOO_FEW_LEADS,  # no_rest
    codes.TOO_FEW_LEADS,  # too_few_points
    codes.UNCERTAIN,  # excluded
    codes.UNCERTAIN,  # upsloping_st
    codes.UNCERTAIN,  # elevation_over_q
)

STATUS_FIELDS = (
    "phase",
    "test",
    "frames",
    "fault",
    "fault_detail",
    "electrodes_off",
    "lanes_off",
    "lost_frames",
    "bad_frames",
    "overruns",
    "dropped_messages",
    "bad_commands",
    "longest_turn_us",
    "period_ns",
    "reset_by_watchdog",
    "beat_frames",
    "beat_centre",
)
STATUS_ADDED = ("profile", "free_bytes")
BEAT_FIELDS = ("epoch", "frame", "label", "rr_frames", "averaged", "discarded", "wide")
EPOCH_FIELDS = (
    "number",
    "frames",
    "beats",
    "rr_q4",
    "saturated",
    "reason",
    "onset_q4",
    "j_q4",
    "qt_q4",
    "qtd_q4",
    "qt_sd_q4",
    "qtd_leads",
    "cosine_q10",
)
EPOCH_ADDED = ("reason", "error_q4", "conduction", "qrs_changed", "q_waves")
LEAD_FIELDS = (
    "reason",
    "trusted",
    "qt_q4",
    "error_q4",
    "shape",
    "onset_q4",
    "j_q4",
    "t_peak_q4",
    "t_uv",
    "level_uv",
    "st_reason",
    "st60_uv",
    "st80_uv",
    "st_slope_uv_s",
    "fixed_st_uv",
    "fixed_slope_uv_s",
    "vertex_q4",
    "vertex_uv",
    "touch_q4",
    "touch_uv",
    "zero_uv",
)
LEAD_ADDED = ("reason", "st_reason", "st_j_uv", "st_point_uv", "st_point_slope_uv_s")
TREND_FIELDS = ("index", "qtd_q4", "rejected", "filled")
ST_STAGE_FIELDS = ("stage", "start", "index", "findings")
SUMMARY_FIELDS = (
    "epochs",
    "overflowed",
    "marked",
    "exercise",
    "recovery",
    "qtd_verdict",
    "qtd_reason",
    "qtd_late_q4",
    "st_verdict",
    "st_reason",
    "st_findings",
    "fixed_onset_q4",
    "fixed_j_q4",
)
SUMMARY_ADDED = ("qtd_reason", "st_reason", "estimated", "guideline_verdict", "guideline_reason")
SUMMARY_LISTS = (
    "pairs",
    "change_leads",
    "change_lead",
    "change_uv",
    "change_onset",
    "change_resolved",
)
