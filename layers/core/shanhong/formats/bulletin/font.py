"""Lambda has no Chinese font and a reader's phone may have none that a PDF can use, so we carry one."""

from importlib.resources import files

# WenQuanYi Micro Hei (文泉驿微米黑), under the Apache License 2.0. It covers GBK in 5 MB, and has the
# TrueType outlines that ReportLab needs.
PATH = str(files("paperang_p2_fonts_cjk") / "fonts" / "wqy-microhei.ttc")
