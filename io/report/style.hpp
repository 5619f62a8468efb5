#pragma once

#include <string_view>

namespace lagfold::io::report {

inline constexpr std::string_view style_sheet = R"css(
body { max-width: 56rem; margin: 2.5rem auto; padding: 0 1.2rem; color: #1b1b1b; background: white;
       font: 15px/1.55 system-ui, "DejaVu Sans", sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; line-height: 1.25; margin-bottom: .4rem; }
h2 { font-size: 1.2rem; margin: 2.6rem 0 .7rem; padding-bottom: .2rem; border-bottom: 1px solid #ccc; break-after: avoid; }
p { margin: .7rem 0; white-space: pre-line; }
a { color: #0060a0; }
nav a { display: inline-block; margin-right: 1rem; }
.citation, .note, footer { color: #555; }
.note, footer { font-size: .85rem; }
footer { margin-top: 3rem; }
pre { padding: .5rem .8rem; background: #f4f4f4; font: .8rem/1.45 ui-monospace, "DejaVu Sans Mono", monospace;
      white-space: pre-wrap; }
.warning, .failure { padding: .4rem .8rem; border-left: 4px solid #e69f00; background: #fdf6e5; }
.failure { border-color: #d55e00; background: #fceee4; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: .6rem 0; }
.sheet { font-size: .85rem; font-variant-numeric: tabular-nums; border-top: 1.5px solid; border-bottom: 1.5px solid; }
.sheet th { border-bottom: 1px solid; }
.sheet th, .sheet td { padding: .2rem .55rem; text-align: left; vertical-align: baseline; }
.sheet tr:nth-child(odd) td { background: #f6f6f6; }
.sheet .short, .sheet .number { white-space: nowrap; }
.sheet .number { text-align: right; }
.sheet th.number { text-align: center; white-space: normal; }
.sheet .alarm { color: #a84400; font-weight: bold; }
.sheet .number span { display: inline-block; text-align: left; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; }
.equations { margin: auto; font-size: 1.05rem; }
.equations td { padding: .2rem 0; vertical-align: baseline; }
.equations td:first-child { text-align: right; }
.equations math { margin: .25rem 0; }
.parameters { display: grid; grid-template-columns: repeat(auto-fill, minmax(10rem, 1fr)); gap: .1rem 1rem; }
figure { margin: 1.5rem auto; max-width: 44rem; break-inside: avoid; }
figure img { width: 100%; }
figcaption { font-size: .88rem; color: #333; }
@media print { body { margin: 0; font-size: 10pt; } nav, details { display: none; } }
)css";

}  // namespace lagfold::io::report
