package dev.tieline.io.internal.matpower;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.text.Source;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Turns MATPOWER's tables into a network. */
public final class MatpowerCase {
    private final Source source;
    private final Map<String, Matrix> tables;
    private final Map<Double, Integer> busRow = new HashMap<>();
    private final Matrix bus;
    private final double baseMva;

    private MatpowerCase(Source source, Map<String, Matrix> tables) {
        this.source = source;
        this.tables = tables;
        Matrix base = table("baseMVA", 1, true);
        if (!base.isScalar() || !(base.get(0, 0) > 1e-9 && base.get(0, 0) < 1e9)) {
            throw source.error(0, "baseMVA is not a positive number", "Set it, as in mpc.baseMVA = 100");
        }
        baseMva = base.get(0, 0);
        bus = table("bus", 13, true);
        if (bus.rows() == 0) {
            throw source.error(0, "the bus table is empty", "Give the grid at least one bus");
        }
        for (int row = 0; row < bus.rows(); row++) {
            double number = bus.get(row, 0);
            if (!(number >= 0 && number < 1e15 && number == Math.rint(number))
                    || busRow.putIfAbsent(number, row) != null) {
                throw error(
                        bus,
                        row,
                        "bus number " + label(number) + " is repeated, or is not a whole number",
                        "Give each bus a number of its own");
            }
        }
    }

    /** Whether a file's name or beginning is that of a case. */
    public static boolean recognises(Source source) {

        String head = new String(source.peek(1 << 14), StandardCharsets.ISO_8859_1);
        return source.file.toString().toLowerCase(Locale.ROOT).matches(".*\\.(m|mat)(\\.gz)?")
                || head.contains("mpc.")
                || head.startsWith("MATLAB ");
    }

    /** Reads a {@code .m} or {@code .mat} file. */
    public static GridCase read(Source source) {
        boolean binary = new String(source.peek(20), StandardCharsets.ISO_8859_1).matches("(?s)MATLAB \\d\\.\\d MAT.*");
        return new MatpowerCase(source, binary ? MatFiles.tables(source) : CaseScript.evaluate(source)).convert();
    }

    private Matrix table(String name, int columns, boolean required) {
        Matrix table = tables.get(name);
        if (table == null && required) {
            throw source.error(
                    0,
                    "there is no mpc." + name + ": the file is truncated, or is not a MATPOWER case",
                    "Give a whole case file");
        }
        if (table != null && table.rows() > 0 && table.columns() < columns) {
            throw error(
                    table,
                    0,
                    "the " + name + " table has " + table.columns() + " columns",
                    "Give it MATPOWER's first " + columns);
        }
        return table == null ? new Matrix(0, columns, new double[0]) : table;
    }

    private InputException error(Matrix table, int row, String cause, String mend) {
        return source.error(table.line(row), cause + " (row " + (row + 1) + " of its table)", mend);
    }

    private static String label(double number) {
        return number == Math.rint(number) ? Long.toString((long) number) : Double.toString(number);
    }

    private int busAt(Matrix table, int row, int column) {
        Integer index = busRow.get(table.get(row, column));
        if (index == null) {
            throw error(table, row, "unknown bus " + label(table.get(row, column)), "Add it to the bus table");
        }
        return index;
    }

    private GridCase convert() {
        Complex[] generation = new Complex[bus.rows()];
        double[] setPoint = new double[bus.rows()];
        Matrix gen = table("gen", 8, true);
        for (int row = 0; row < gen.rows(); row++) {
            int at = busAt(gen, row, 0);
            if (gen.get(row, 7) > 0) {
                add(generation, at, new Complex(gen.get(row, 1), gen.get(row, 2)));
                setPoint[at] = gen.get(row, 5);
            }
        }
        // A DC line is a load at one end and a generator at the other.
        Matrix dc = table("dcline", 7, false);
        for (int row = 0; row < dc.rows(); row++) {
            if (dc.get(row, 2) > 0) {
                add(generation, busAt(dc, row, 0), new Complex(-dc.get(row, 3), dc.get(row, 5)));
                add(generation, busAt(dc, row, 1), new Complex(dc.get(row, 4), dc.get(row, 6)));
            }
        }
        Matrix branch = table("branch", 11, true);
        for (String name : List.of("branch_r_asym", "branch_x_asym")) {
            if (IntStream.range(0, branch.rows()).anyMatch(row -> extra(name, branch, row) != 0)) {
                source.warn(
                        0,
                        "mpc." + name + " is left out: a branch has one impedance in both directions",
                        "Expect errors at those branches");
            }
        }
        List<Bus> buses = rows(bus, row -> bus(row, generation[row], setPoint[row]));
        return new GridCase(
                Network.of(baseMva, buses, rows(branch, row -> branch(branch, row))),
                rows(
                        bus,
                        row -> new StoredBus(
                                bus.get(row, 7),
                                1,
                                bus.get(row, 8),
                                buses.get(row).injection())));
    }

    /** A branch's value in one of pandapower's vectors. */
    private double extra(String name, Matrix branch, int row) {
        Matrix values = tables.get(name);
        if (values == null || values.rows() * values.columns() == 0) {
            return 0;
        }
        if (values.rows() * values.columns() != branch.rows() || Math.min(values.rows(), values.columns()) > 1) {
            throw source.error(
                    values.line(0),
                    "mpc." + name + " is not a vector of " + branch.rows() + " values",
                    "Give it one for each branch");
        }
        return values.rows() == 1 ? values.get(0, row) : values.get(row, 0);
    }

    private static void add(Complex[] sums, int at, Complex power) {
        sums[at] = sums[at] == null ? power : sums[at].plus(power);
    }

    private <T> List<T> rows(Matrix table, IntFunction<T> element) {
        List<T> elements = new ArrayList<>();
        for (int row = 0; row < table.rows(); row++) {
            try {
                elements.add(element.apply(row));
            } catch (IllegalArgumentException e) {
                throw error(table, row, String.valueOf(e.getMessage()), "Correct the row");
            }
        }
        return elements;
    }

    private Bus bus(int row, @Nullable Complex generation, double setPoint) {
        double type = bus.get(row, 1);
        if (type != 1 && type != 2 && type != 3 && type != 4) {
            throw new IllegalArgumentException("bus type " + label(type) + " is not 1, 2, 3 or 4");
        }
        Complex load = new Complex(-bus.get(row, 2), -bus.get(row, 3));
        boolean held = type > 1 && setPoint > 0;
        Bus.Kind kind = type == 4
                ? Bus.Kind.ISOLATED
                : type == 3
                        ? Bus.Kind.REFERENCE
                        : held
                                ? Bus.Kind.GENERATOR
                                : generation == null && load.abs() == 0 ? Bus.Kind.PASSIVE : Bus.Kind.LOAD;
        return new Bus(
                label(bus.get(row, 0)),
                bus.get(row, 9),
                kind,
                Complex.polar(held ? setPoint : bus.get(row, 7), bus.get(row, 8)),
                (generation == null ? load : load.plus(generation)).times(1 / baseMva),
                new Complex(bus.get(row, 4), bus.get(row, 5)).times(1 / baseMva),
                label(bus.get(row, 6)),
                label(bus.get(row, 10)),
                bus.get(row, 12),
                bus.get(row, 11));
    }

    private Branch branch(Matrix table, int row) {
        int from = busAt(table, row, 0);
        int to = busAt(table, row, 1);
        double ratio = table.get(row, 8);
        Complex half = new Complex(extra("branch_g", table, row) / 2, table.get(row, 4) / 2);
        Complex more = new Complex(extra("branch_g_asym", table, row) / 2, extra("branch_b_asym", table, row) / 2);
        return new Branch(
                        Integer.toString(row + 1),
                        from,
                        to,
                        new Complex(table.get(row, 2), table.get(row, 3)),
                        half,
                        half.plus(more),
                        Complex.ONE,
                        true)
                .withTap(ratio == 0 ? 1 : ratio, table.get(row, 9))
                .withService(table.get(row, 10) > 0 && bus.get(from, 1) != 4 && bus.get(to, 1) != 4);
    }
}
