package dev.tieline.io.internal.cdf;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads the IEEE Common Data Format (IEEE Trans. PAS-92, 1973), whose fields have fixed columns. */
public final class CdfCase {
    private static final Pattern BUS_SECTION = Pattern.compile("(?im)^\\s{0,9}BUS DATA FOLLOW");

    private final Source source;
    private final List<String> lines;
    private final NetworkDraft draft;
    private final Map<Integer, Integer> index = new HashMap<>();

    /** The line at hand, from 0. */
    private int at;

    private CdfCase(Source source) {
        this.source = source;
        lines = source.lines();
        double base = number(32, 37);
        if (!(base > 0)) {
            throw source.error(1, "columns 32 to 37 of the title hold no base power", "Write it there, as in 100.0");
        }
        draft = new NetworkDraft(base);
    }

    public static boolean recognises(String head) {
        return BUS_SECTION.matcher(head).find();
    }

    /** One of the grids of the University of Washington's archive, from the jar in which PowSyBl ships them. */
    public static GridCase builtIn(String name) {
        try (InputStream in = CdfCase.class.getResourceAsStream("/" + name + "cdf.txt")) {
            if (in == null) {
                throw new IllegalArgumentException("the built-in grids need powsybl-ieee-cdf-model on the class path");
            }
            return read(new Source(Path.of(name), null, null, warning -> {}).holding(in.readAllBytes()), false);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A branch has two names, its row and one like L1-2-1 that gives its ends; {@code byEnds} says that the second is its id. */
    public static GridCase read(Source source, boolean byEnds) {
        CdfCase file = new CdfCase(source);
        try {
            int[] buses = file.section("BUS");
            boolean solved = Arrays.stream(buses).anyMatch(line -> file.go(line).number(34, 40) != 0);
            Arrays.stream(buses).forEach(line -> file.go(line).addBus(solved));
            int[] branches = file.section("BRANCH");
            for (int row = 0; row < branches.length; row++) {
                file.go(branches[row]).addBranch(Integer.toString(row + 1), byEnds);
            }
            if (buses.length == 0) {
                throw source.error(0, "the grid has no buses", "Give the whole file");
            }
            return file.draft.finish();
        } catch (IllegalArgumentException e) {
            throw source.error(file.at + 1L, String.valueOf(e.getMessage()), "Correct the line");
        }
    }

    private CdfCase go(int line) {
        at = line;
        return this;
    }

    /** The lines between a heading and -999. */
    private int[] section(String name) {
        int first = IntStream.range(0, lines.size())
                .filter(k -> lines.get(k).strip().toUpperCase(Locale.ROOT).startsWith(name + " DATA FOLLOW"))
                .findFirst()
                .orElse(lines.size());
        int end = IntStream.range(first, lines.size())
                .filter(k -> lines.get(k).strip().startsWith("-9"))
                .findFirst()
                .orElseThrow(() -> source.error(
                        lines.size(),
                        "the file ends before its " + name + " DATA do, as if it were truncated",
                        "Copy it again, or end that section with -999"));
        return IntStream.range(first + 1, end)
                .filter(k -> !lines.get(k).isBlank())
                .toArray();
    }

    /** The text from one column to another, counted from 1. */
    private String text(int from, int to) {
        String line = at < lines.size() ? lines.get(at) : "";
        return line.substring(Math.min(from - 1, line.length()), Math.min(to, line.length()))
                .strip();
    }

    private double number(int from, int to) {
        String cell = text(from, to);
        double value = cell.isEmpty() ? 0 : FortranNumbers.parse(cell);
        if (Double.isNaN(value)) {
            throw source.error(
                    at + 1L,
                    Source.quote(cell) + " in columns " + from + " to " + to + " is not a number",
                    "Keep each field within its columns");
        }
        return value;
    }

    private void addBus(boolean solved) {
        int number = (int) number(1, 5);
        Complex injection =
                new Complex(number(60, 67) - number(41, 49), number(68, 75) - number(50, 59)).times(1 / draft.baseMva);
        boolean idle = number(60, 67) == 0 && number(68, 75) == 0 && injection.abs() == 0;
        int type = (int) number(25, 26);
        Bus.Kind kind = type == 3
                ? Bus.Kind.REFERENCE
                : type == 2 ? Bus.Kind.GENERATOR : idle ? Bus.Kind.PASSIVE : Bus.Kind.LOAD;
        double magnitude = number(27, 33);
        double held = type >= 2 && !solved && number(84, 90) > 0 ? number(84, 90) : magnitude;
        Bus bus = Bus.of(Integer.toString(number), number(76, 83))
                .withKind(kind)
                .withOperatingPoint(Complex.polar(held, number(34, 40)), injection)
                .withShunt(new Complex(number(107, 114), number(115, 122)))
                .withArea(Integer.toString((int) number(19, 20)), Integer.toString((int) number(21, 23)));
        int added = draft.add(bus, new StoredBus(magnitude, 1, number(34, 40), injection));
        if (index.putIfAbsent(number, added) != null) {
            throw source.error(at + 1L, "bus " + number + " is defined twice", "Give each bus a number of its own");
        }
        draft.nameBus(added, text(6, 17));
    }

    private int bus(int from, int to) {
        Integer bus = index.get((int) number(from, to));
        if (bus == null) {
            throw source.error(at + 1L, "unknown bus " + Source.quote(text(from, to)), "Add it to the bus data");
        }
        return bus;
    }

    private void addBranch(String row, boolean byEnds) {
        int from = bus(1, 5);
        int to = bus(6, 10);
        double ratio = number(76, 82);
        String stem = (number(19, 19) == 0 && ratio == 0 ? "L" : "T")
                + draft.bus(from).id() + "-" + draft.bus(to).id() + "-";
        int circuit = (int) number(17, 17);
        while (draft.hasBranch(stem + circuit)) {
            circuit++;
        }
        int added = draft.add(
                Branch.line(byEnds ? stem + circuit : row, from, to, number(20, 29), number(30, 40), number(41, 50))
                        .withTap(ratio == 0 ? 1 : ratio, number(83, 90)));
        draft.nameBranch(added, row);
    }
}
