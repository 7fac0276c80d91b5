package dev.tieline.io.internal.psse;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Limits;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a RAW file section by section. */
final class RawParser {
    private static final Pattern REVISION =
            Pattern.compile("(?i)(?:PSS.{0,5}E[- ]*|RAWD? ?|\\bV(?:ERSION)? ?)([23]\\d)\\b");
    private static final Pattern BEGIN = Pattern.compile("BEGIN(?:NING)?(?: OF)? +(.*)");
    private static final int POINTS_A_LINE = 6;

    private final Source source;
    private final List<String> lines;
    private final RawData data;
    private final RawLayouts layouts;
    private int next;
    private boolean bypass;

    private RawParser(Source source) {
        this.source = source;
        lines = source.lines();
        RawLine first = line();
        if (first == null) {
            throw source.error(0, "the file is empty", "Copy it again");
        }
        skipTitles();
        RawRecord header = new RawRecord(
                source, List.of(new RawRecord.Part(RawLayouts.places("ic sbase rev"), first.cells(), first.number())));
        data = new RawData(source, header, first.cell(2).isEmpty() ? revisionOf(first) : 0);
        layouts = new RawLayouts(data.revision);
    }

    static RawData read(Source source) {
        RawParser parser = new RawParser(source);
        parser.sections();
        return parser.data;
    }

    /** Two lines of title follow the first, and may be blank or hold anything. Where an editor has dropped them, a bus stands there. */
    private void skipTitles() {
        int titles = isBus(next) && !isText(next + 1) ? 0 : isBus(next + 1) ? 1 : 2;
        next = Math.min(lines.size(), next + titles);
        if (titles < 2) {
            source.warn(
                    next + 1,
                    "this is read as the first bus, so "
                            + (titles == 0
                                    ? "the two title lines before it are"
                                    : "one of the two title lines before it is")
                            + " missing",
                    "Put two lines of title, which may be blank, after the first line");
        }
    }

    /** Null if the line cannot be a record, or the file has ended. */
    private @Nullable RawLine asRecord(int index) {
        try {
            return index < lines.size() ? RawLine.split(source, index + 1, lines.get(index)) : null;
        } catch (InputException unclosedQuote) {
            return null;
        }
    }

    /** Whether a line has a bus's number, name, base voltage and type. With a quoted name it may stop short. */
    private boolean isBus(int index) {
        RawLine line = asRecord(index);
        return line != null
                && line.cell(0).matches("-?0*[1-9]\\d*")
                && (line.quoted().get(1) || line.cells().size() > 3)
                && line.cell(3).matches("(-?[1-4])?")
                && IntStream.range(2, 9)
                        .mapToObj(line::cell)
                        .allMatch(cell -> cell.isEmpty() || !Double.isNaN(FortranNumbers.parse(cell)));
    }

    /** Whether a line could not follow a bus. */
    private boolean isText(int index) {
        RawLine line = asRecord(index);
        return line == null
                || !(line.cells().isEmpty() || line.isEnd() || line.cell(0).startsWith("@!") || isBus(index));
    }

    /** Before revision 31 the first line need not say. Its comment may, and else the first bus does; 0 if it is older than we read. */
    private int revisionOf(RawLine header) {
        Matcher named = REVISION.matcher(header.comment());
        if (named.find()) {
            return Integer.parseInt(named.group(1));
        }
        RawLine bus = peek();
        if (bus == null) {
            return RawData.NEWEST;
        }
        int cells = bus.cells().size();
        int revision = bus.quoted().get(9)
                ? 0
                : bus.isEnd() || !bus.cell(0).matches("\\d+") ? 35 : cells == 10 || cells == 11 ? 30 : 33;
        if (revision > 0) {
            source.warn(
                    header.number(),
                    "the first line names no revision, and the file is read as " + revision,
                    "Give the revision as its third field");
        }
        return revision;
    }

    /** The next line that has cells; null at the end. */
    private @Nullable RawLine line() {
        while (next < lines.size()) {
            String text = lines.get(next++);
            if (text.stripLeading().startsWith("@!")) {
                bypass |= text.replace(" ", "").contains("STAT,BP,");
            } else {
                RawLine line = RawLine.split(source, next, text);
                if (!line.cells().isEmpty()) {
                    return line;
                }
            }
        }
        return null;
    }

    private @Nullable RawLine peek() {
        int here = next;
        RawLine line = line();
        next = here;
        return line;
    }

    /** A further line of a record. */
    private RawLine more() {
        RawLine line = line();
        if (line == null || line.isQuit()) {
            throw source.error(
                    next, "the file ends within a record, as if it were truncated", "Copy or export it again");
        }
        return line;
    }

    private void sections() {
        List<Section> order = Section.of(data.revision);
        RawLine first = peek();
        int place =
                order.get(0) == Section.SYSTEM && first != null && first.cell(0).matches("[1-9]\\d*") ? 1 : 0;
        boolean unknown = false;
        for (boolean begun = false; ; ) {
            RawLine line = line();
            if (line == null || line.isQuit()) {
                checkEnd(line == null, begun, order.subList(Math.min(place, order.size()), order.size()));
                return;
            }
            if (line.isEnd()) {
                int named = named(line, order);
                place = named >= 0 ? named : unknown ? place : place + 1;
                unknown = named < 0
                        && data.revision == RawData.NEWEST
                        && BEGIN.matcher(line.comment().toUpperCase(Locale.ROOT))
                                .find();
            } else if (place < order.size() && !unknown) {
                record(order.get(place), line);
            } else if (!begun) {
                source.warn(
                        line.number(),
                        "a section that revision " + data.revision + " is not known to have is left out",
                        "Check that it carries no power");
            }
            begun = !line.isEnd();
        }
    }

    /** Programs differ in which of the newer sections they write, so from revision 34 on a comment that names the next one counts. */
    private int named(RawLine end, List<Section> order) {
        Matcher begin = BEGIN.matcher(end.comment().toUpperCase(Locale.ROOT));
        if (data.revision < 34 || !begin.find()) {
            return -1;
        }
        return IntStream.range(0, order.size())
                .filter(k -> Pattern.compile(order.get(k).heading)
                        .matcher(begin.group(1))
                        .lookingAt())
                .findFirst()
                .orElse(-1);
    }

    private void checkEnd(boolean abrupt, boolean withinSection, List<Section> left) {
        if (abrupt && !left.isEmpty() && (withinSection || left.contains(Section.TRANSFORMER))) {
            throw source.error(
                    lines.size(),
                    "the file ends before its "
                            + left.get(0).name().toLowerCase(Locale.ROOT).replace('_', ' ')
                            + " data do, as if it were truncated",
                    "Copy it again or, if it is whole, end it with a line Q");
        }
        if (abrupt && left.contains(Section.SWITCHED_SHUNT)) {
            source.warn(
                    lines.size(),
                    "the file ends before its switched shunts, so it may be truncated",
                    "If it is whole, end it with a line Q");
        }
    }

    private void record(Section section, RawLine line) {
        List<RawRecord.Part> parts = new ArrayList<>(List.of(layouts.part(layouts.first(section, line, bypass), line)));
        RawRecord first = new RawRecord(source, parts);
        switch (section) {
            case TRANSFORMER -> {
                parts.add(
                        layouts.part("r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1 vmstar anstar", more()));
                boolean three = first.busNumber("kbus") != 0;
                parts.add(layouts.part(layouts.winding(1), more()));
                parts.add(layouts.part(three ? layouts.winding(2) : "windv2 nomv2", more()));
                if (three) {
                    parts.add(layouts.part(layouts.winding(3), more()));
                }
            }
            case TWO_TERMINAL ->
                Stream.of("r", "i").forEach(end -> parts.add(layouts.part(layouts.converter(end), more())));
            case VSC ->
                Stream.of("1", "2")
                        .forEach(end -> parts.add(layouts.part(
                                "ibus# type# mode# dcset# acset# aloss# bloss# minloss# 5 vsreg#".replace("#", end),
                                more())));
            case MULTI_TERMINAL -> converters(first, parts.get(0));
            case CORRECTION -> {
                points(line);
                return;
            }
            case GNE -> {
                parts.set(0, device(line));
            }
            case SUBSTATION -> substation(line);
            default -> {}
        }
        data.add(section, parts);
    }

    private void converters(RawRecord link, RawRecord.Part head) {
        for (int k = link.code("nconv", 0, 0, Limits.RECORD_FIELDS); k > 0; k--) {
            data.add(Section.CONVERTER, List.of(layouts.part("ib 11 setvl", more()), head));
        }
        for (int k = link.code("ndcbs", 0, 0, Limits.RECORD_FIELDS) + link.code("ndcln", 0, 0, Limits.RECORD_FIELDS);
                k > 0;
                k--) {
            more();
        }
    }

    /** A table's points become one record each. From revision 34 on they are complex, and run over several lines until a factor of zero. */
    private void points(RawLine first) {
        RawRecord.Part table = layouts.part("itable", first);
        int width = data.revision < 34 ? 2 : 3;
        RawLine line = first;
        for (int at = 1; ; at += width) {
            if (at >= line.cells().size() && width == 3 && at / width == POINTS_A_LINE && continues(peek())) {
                line = more();
                at = 0;
            }
            RawRecord.Part point = layouts.part(at + (width == 2 ? " tap refact" : " tap refact imfact"), line);
            if (new RawRecord(source, List.of(point))
                            .complex("refact", "imfact")
                            .abs()
                    == 0) {
                return;
            }
            data.add(Section.CORRECTION, List.of(point, table));
        }
    }

    private static boolean continues(@Nullable RawLine line) {
        return line != null && line.cells().size() % 3 == 0;
    }

    /** Only the buses of a user-written device are read. Programs break its further values into lines in different ways. */
    private RawRecord.Part device(RawLine line) {
        int terminals = new RawRecord(source, List.of(layouts.part("2 nterm", line))).code("nterm", 1, 1, 12);
        for (RawLine rest = peek();
                rest != null && !rest.isQuit() && !(rest.isEnd() && rest.cells().size() == 1) && !beginsDevice(rest);
                rest = peek()) {
            more();
        }
        return layouts.part(
                IntStream.rangeClosed(1, terminals)
                        .mapToObj(k -> " bus" + k)
                        .collect(Collectors.joining("", "name model nterm", "")),
                line);
    }

    private static boolean beginsDevice(RawLine line) {
        return line.quoted().get(0)
                && line.quoted().get(1)
                && line.cells().size() > 3
                && !line.quoted().get(2);
    }

    private void substation(RawLine head) {
        RawRecord.Part station = layouts.part("isub", head);
        for (RawLine line = more(); !line.isEnd(); line = more()) {
            data.add(Section.NODE, List.of(layouts.part("inode name ibus stat vm va", line), station));
        }
        for (RawLine line = more(); !line.isEnd(); line = more()) {
            data.add(Section.NODE_SWITCH, List.of(layouts.part("inode jnode swdid name 1 stat", line), station));
        }
        for (RawLine line = more(); !line.isEnd(); line = more()) {
            String fields =
                    switch (line.cell(2)) {
                        case "B", "2" ->
                            line.cells().size() > 5 ? "ibus inode type jbus 1 eqid" : "ibus inode type jbus eqid";
                        case "3" -> "ibus inode type jbus kbus eqid";
                        default -> line.cells().size() > 5 ? "ibus inode type 2 eqid" : "ibus inode type eqid";
                    };
            data.add(Section.TERMINAL, List.of(layouts.part(fields, line), station));
        }
    }
}
