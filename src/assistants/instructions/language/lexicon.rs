//! The patterns of each cue.

use super::cues::Cue;

/// Of two cues with the same words, the first wins.
pub const ENGLISH: &[(Cue, &[&str])] = &[
    (
        Cue::Idiom,
        &[
            "not only/just/even/sure/yet-sure",
            "no matter/exception/exceptions/doubt/more-than",
            "if/whether/or not $",
            "as well as",
            "with/without exception/exceptions",
            "so far/that/much/many",
            "make sure",
        ],
    ),
    (
        Cue::Shrug,
        &[
            "do/does not worry/care/mind/fuss ?about",
            "do not flag/report/complain/touch/chase ?about",
            "no-need-to/need-not worry/flag/touch ?about",
            "never mind",
            "nobody/no-one minds/cares ?about",
            "no objection/objections to",
        ],
    ),
    (
        Cue::Always,
        &[
            "always/must/shall/ensure/enforce/enforces/require/requires/insist-on/remember-to/be-sure-to",
            "do-not/never forget ?to",
            "stay/stays/stick/sticks/continue/remain/remains/standardise*/standardize* with/to/on",
            "keep/keeps/continue/carry-on ?on/to using/writing/calling/use",
            "in favor/favour of",
        ],
    ),
    (
        Cue::Needless,
        &[
            "no need/reason/point/requirement ?to/for/in",
            "do/does not have-to/need/need-to/bother/bother-with/require/enforce/insist-on/expect",
            "need not",
            "unnecessary/unneeded/needless/redundant/not-required/not-needed/not-necessary/not-mandatory",
            "not enforced/expected/compulsory/a-requirement/a-must/worth",
            "is/are/remain/remains/stay/stays ?entirely/strictly/purely/completely optional/voluntary/overkill/up-to-you",
        ],
    ),
    (
        Cue::MustNot,
        &[
            "must/should/shall/may/ought not/never/no-longer",
            "is/are not/never to be",
            "can not/never be used/merged/committed/awaited/added",
        ],
    ),
    (
        Cue::Never,
        &[
            "never/do-not/you-can-not/we-can-not/no/nor/neither/nobody/nothing/none-of/zero/no-more/no-longer/under-no-circumstances",
            "avoid/avoids/avoiding/stop/quit/resist/shun/ban/bans/forbid/forbids/prohibit/prohibits/disallow/disallows",
            "reject/rejects/refuse/refuses/discourage/discourages/beware/minimise/minimize",
            "refrain/abstain/away/steer-clear/stay-clear from/of",
            "stay/keep/hands off",
            "keep ... out-of/away-from/to-a-minimum",
            "say/said/wave goodbye/farewell to",
            "no-excuse-for/no-place-for/no-room-for/done-with/enough-with/shy-away",
            "watch/look out for",
            "ci/linter/lint/ruff/eslint/biome/review*/we/will flag/flags/block/blocks",
            "flag any/every/all/uses/each",
            "phase/phasing/phased out",
            "fail/fails/errors/complains on/about",
            "try not to",
            "say no to",
        ],
    ),
    (Cue::Not, &["not"]),
    (
        Cue::Prefer,
        &["prefer/prefers/favor/favour/favors/favours/choose/pick/opt-for/prioritise/prioritize/lean-on"],
    ),
    (
        Cue::Replace,
        &[
            "replace/replacing/convert/converting/rewrite/rewriting/migrate/migrating/change/changing/swap/swapping",
            "modernise/modernize/modernising/modernizing/upgrade/upgrading/port/porting/refactor/refactoring",
            "switch/switching/turn/turning/move/moving/translate/update/migrated/moved/switched/replaced/converted",
        ],
    ),
    (
        Cue::Remove,
        &[
            "remove/removing/delete/deleting/drop/dropping/omit/omitting/eliminate/eliminating/strip/skip/skipping",
            "get/getting rid of",
            "clean/cleaning/rip/take/weed/leave/leaving up/out/off",
            "forget/forgetting/ditch/purge/retire/fix/fixing/dropped/removed",
        ],
    ),
    (Cue::Without, &["without/lacking/lacks/lack/missing/with-no/free-of"]),
    (
        Cue::Contrast,
        &[
            "instead-of/rather-than/in-place-of/as-opposed-to/in-preference-to/in-lieu-of/unlike/versus/vs",
            "replaces/supersedes/beats/better-than/wins-over/successor-to/replacement-for",
        ],
    ),
    (
        Cue::GivesWay,
        &[
            "→/⇒/➡/⟶/->/=>/becomes/become/gives-way-to",
            "is/are/be/been/was/were/gets/get ?now/being replaced/superseded/rewritten/converted/migrated/changed by/with/to/as",
        ],
    ),
    (
        Cue::Only,
        &[
            "only ?ever in/inside/within/when/if/for/where/as/with/from/at/after/under/to/through",
            "only ?ever allowed/permitted/acceptable/ok/okay/fine/tolerated/place/file/module/belongs",
            "only ... may/can/reads/touches/allowed/should/gets",
            "only use/read/call ... in/inside/when/if/where/as",
            "reserved/restricted/limited/confined for/to",
            "sparingly/last-resort/nowhere-else",
            "for/in/inside ... only $",
        ],
    ),
    (
        Cue::Bad,
        &[
            "❌/🚫/⛔/✗/✘/✖/👎/❎/🛑/🙅",
            "forbidden/banned/prohibited/disallowed/rejected/discouraged/deprecated/obsolete/outdated/outlawed/verboten",
            "unacceptable/unwelcome/unwanted/unsupported/unavailable/avoided/refused/frowned/illegal/harmful/evil/taboo",
            "off-limits/off-the-table/out-of-bounds/no-go/no-no/no-place/no-business/anti-pattern*/antipattern*/do-not-s/donts",
            "code-smell*/red-flag*/bad-practice*/bad-habit*/bad-idea/mistake/mistakes/pitfalls/tech-debt/technical-debt",
            "is/are/as ?always/considered/a/an ?a/an ?lint/review/build/hard/real bug/bugs/error/errors/smell/defect/blocker/violation/failure/problem/trap",
            "is/are/be/been/get/gets ?being removed/deleted/flagged/blocked/retired/reverted/eliminated/replaced/phased-out/sent-back/bounced/gone/migrated/rewritten",
            "fail/fails/break/breaks ?the/our/code ci/build/review/lint*/at/checks/pipeline/type*",
            "has/have/must/needs-to ?to go $",
            "cause/causes/make/makes/leads-to/lead-to ... flak*/bugs/leak*/brittle",
            "hides/hide/defeats/defeat/pollutes/pollute/undermines/crashes",
            "on the/its/their way out",
            "is/are/be not/never/no-longer used/written/wanted/supported/available/welcome/how/our/the-way",
            "does/do/will not/never work/belong/fly/survive/get-merged/pass-review/pass-ci",
            "never belongs/works",
            "will/does/do/would not/never pass/compile/be-accepted/be-merged/be-approved/get-past/get-through/make-it",
            "is/are not ... we-use/we-do/we-write/we-want/we-allow/we-accept",
        ],
    ),
    (
        Cue::Fine,
        &[
            "fine/ok/okay/allowed/permitted/acceptable/accepted/tolerated/welcome/alright/all-right/harmless/legitimate",
            "allow/allows/permit/permits/accept/accepts/tolerate/tolerates/feel-free/free-to/go-ahead/fair-game",
            "you/tests/code/we/scripts/functions may/can !not/never",
            "may/can be used/left/kept",
            "may/can stay/remain/use",
            "an option",
            "no/not-a problem/issue/concern",
            "nothing wrong with",
            "do not hesitate",
            "on-purpose/by-design/intentional/deliberate/intentionally/deliberately",
            "leave ... alone/as/be/untouched",
        ],
    ),
    (
        Cue::Right,
        &[
            "✅/✔/✓/👍/☑",
            "preferred/recommended/required/mandatory/compulsory/encouraged/expected/enforced/idiomatic/non-negotiable",
            "is/are/remains ?still the/our ?house/project/team/only standard/norm/convention/default/rule/style/way/idiom/pattern",
            "the right/correct/proper/preferred way/tool/choice/form/place",
            "is/are the place/home/tool for/to",
            "is/are/be ?always/all/still/now used/written/spelled/spelt/declared/expressed/annotated/built/done",
            "not optional",
            "style/convention/standard/idiom/norm/preference/default ?here is",
            "is/are how/what we/this/our/the",
            "should/must match",
            "a must",
        ],
    ),
    (
        Cue::BadLabel,
        &[
            "bad/wrong/incorrect/legacy/old/out/before/worse/dead/history/unsafe/dangerous/flaky/invalid/poor/old-style/broken",
        ],
    ),
    (
        Cue::RightLabel,
        &["good/right/correct/new/modern/after/better/best/do/dos/yes/instead/current/valid/replacement"],
    ),
    (
        Cue::Dislike,
        &[
            "flake/flakes/flakiness/brittle/fragile/buggy/bug/bugs/risky/hack/hacks/hacky/crutch/smell/smells/noise/noisy",
            "ugly/sloppy/lazy/enemy/sin/trap/footgun*/hazard*/confusing/impossible/unreadable/unreliable/error-prone/relic/relics",
            "bypass*/couples/disables/masks/obscures/clutters/leaks/loses/breaks/fails/lie/lies/throws-away/opts-out/turns-off/switches-off",
            "compile/lint/review/build/ci error*/failure*/blocker*",
            "not/never the/a/an answer/fix/solution/substitute/way/replacement/excuse/cure/logger/strategy",
            "thing/things of the past",
        ],
    ),
    (
        Cue::Past,
        &[
            "existing/older/remaining/leftover/historical*/previously/formerly/used-to/was/were/once-used/predate*/grandfathered",
            "legacy/old/some/few/many code/codebase/modules/files/tests/parts/services/models/places/packages/callers",
            "still has/have/contain*/appear*/exist*/see/find",
            "you will/may/might ?still see/find/notice/encounter",
        ],
    ),
    (
        Cue::Describes,
        &[
            "returns/lives/live/contains/holds/takes/exposes/yields/stores/wraps/loads/prints/shows/lists/counts/emits",
            "generates/produces/provides/defines/exports/parses/maps/converts/renders/reports/explains/describes/covers",
            "see/grep/search/documented/defined-in/located",
            "do-not/never/avoid mix*/confuse",
        ],
    ),
    (
        Cue::Use,
        &[
            "use/uses/write/writes/call/calls/import/imports/raise/throw/add/keep/declare/define/annotate/spell/say/type/give",
            "build/read/reads/return/create/put/set/take/reach-for/go-with/go-through/rely-on/adopt/follow/employ/apply/do-use",
            "seed/insert/prepare/patch/mock/wait/log/mark/cast/query/access/get/load/subclass/inherit/extend/wrap/pass/make/let",
            "format/validate/parse/express/model/fetch/check/narrow/catch/handle/poll/await/introduce/leave/include/should/just",
        ],
    ),
    (
        Cue::Pronoun,
        &[
            "it/them/they/either/both/neither-is",
            "this/that/these/those/one/ones =$/is/are/will/must/should/here/anywhere/in/with/to",
            "this/that/these/those/such pattern*/style/form*/syntax/api/apis/practice/habit*/casts/calls/imports/way/idiom",
            "do/doing so/this/that",
            "any/new more/ones",
        ],
    ),
    (
        Cue::Echo,
        &["so/as is/are", "same goes/applies/holds for/to", "same for", "likewise/ditto/including/includes"],
    ),
    (Cue::Break, &["but/however/so/then/whereas/otherwise/therefore/though/although/yet ?instead !$"]),
    (
        Cue::Aside,
        &[
            "because/since/if/when/whenever/where/wherever/while/which/unless/until/except/even-if/even-when/so-that/as-it/as-they/as-long-as/provided",
        ],
    ),
];

/// German, Dutch, French, Spanish, Portuguese, Italian, Polish, Russian, Turkish, Chinese, Japanese and Korean.
pub const OTHER_LANGUAGES: &[(Cue, &[&str])] = &[
    (
        Cue::Never,
        &[
            "kein/keine/keinen/keinem/keiner/nie/niemals/vermeide/verzichte/geen/nooit/vermijd",
            "jamais/pas/aucun/aucune/évite/évitez/éviter/nunca/jamás/evita/evite/evitar/não/nada-de/sin-usar",
            "non usare/usate/utilizzare/scrivere",
            "mai/niente/evitare/nigdy/unikaj/не/никогда/никаких/избегай*/нельзя/asla",
            "不要/不得/不用/不使用/请勿/請勿/避免/别用/不能/不可/不应/切勿/杜绝",
        ],
    ),
    (
        Cue::Bad,
        &[
            "verboten/untersagt/vermeiden/veraltet/falsch/schlecht/tabu/verboden",
            "nicht/niet ?mehr erlaubt/verwenden/benutzen/nutzen/verwendet/zulässig/einsetzen/gestattet/toegestaan/gebruiken",
            "interdit*/proscrit*/banni*/à-éviter/mauvais/prohibid*/proibid*/incorrecto/errado/vietat*/zabronion*/запрещ*/yasak*/kullanma/kullanmayın",
            "禁止/严禁/嚴禁/禁用/不允许/不允許/不推荐/已弃用/错误示例/反例",
            "使わない/使用しない/使いません/使用しません/避け/非推奨/使わず/書かない/してはいけ/しないこと/使ってはいけ/悪い例",
            "금지/사용금지/사용하지/지마/지않/지말/피하",
        ],
    ),
    (Cue::Not, &["nicht/niet"]),
    (
        Cue::Contrast,
        &[
            "statt/anstatt/anstelle/in-plaats-van/plutôt-que/au-lieu/à-la-place-de/et-non/en-lugar-de/en-vez-de/em-vez-de/ao-invés-de",
            "invece-di/anziché/zamiast/вместо/而不是/而非/代替/替代/取代",
        ],
    ),
    (Cue::GivesWay, &["ではなく/の代わりに/대신/yerine/改为/改用/替换为"]),
    (
        Cue::Fine,
        &[
            "erlaubt/zulässig/in-ordnung/toegestaan/autorisé*/permis/permitid*/se-permite*/consentit*/dozwolon*/разреш*/можно/допуск*",
            "允许/允許/可以/構いません/構わない/問題ありません/許可/てもよい/ても良い/허용",
        ],
    ),
    (
        Cue::Right,
        &[
            "verwenden/benutzen/nutzen/pflicht/richtig/obligatoire*/obligatori*/obrigatóri*/обязател*/を使う/を使用/を使って/必須/良い例/正确/사용/필수",
        ],
    ),
    (
        Cue::Use,
        &[
            "verwende/benutze/nutze/schreibe/immer/stattdessen/gebruik/utilise/utilisez/utiliser/toujours/préfér*/écrivez",
            "usa/usar/utiliza/utilice/utilize/utilizar/siempre/sempre/prefiere/prefira/usare/używaj/использ*/всегда/пишите",
            "使用/请用/請用/必须/必須/优先/统一/用",
        ],
    ),
    (Cue::Break, &["aber/sondern/maar/mais/pero/sino/mas/но/但是/但"]),
];
