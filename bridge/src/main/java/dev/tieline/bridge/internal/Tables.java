package dev.tieline.bridge.internal;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Networks from tables and back. */
public final class Tables {
    private Tables() {}

    public static String busIds(Network network) {
        return Texts.join(network.buses().stream().map(Bus::id));
    }

    public static String branchIds(Network network) {
        return Texts.join(network.branches().stream().map(Branch::id));
    }

    /**
     * All in per unit and degrees.
     *
     * @param buses base_kv, va_deg, p, q, g and b of each
     * @param branches from, to, r, x, g_from, b_from, g_to, b_to, ratio, shift_deg and in_service of each
     */
    public static Network of(double baseMva, String busIds, String kinds, Rows buses, String branchIds, Rows branches) {
        List<String> busId = Texts.split(busIds);
        List<String> kind = Texts.split(kinds);
        List<String> branchId = Texts.split(branchIds);
        return Network.of(
                baseMva,
                IntStream.range(0, busId.size())
                        .mapToObj(k -> bus(busId.get(k), kind.get(k), buses.get(k)))
                        .toList(),
                IntStream.range(0, branchId.size())
                        .mapToObj(k -> branch(branchId.get(k), branches.get(k)))
                        .toList());
    }

    private static Bus bus(String id, String kind, double[] row) {
        return Bus.of(id, row[0])
                .withKind(Bus.Kind.valueOf(kind.toUpperCase(Locale.ROOT)))
                .withOperatingPoint(Complex.polar(1, row[1]), new Complex(row[2], row[3]))
                .withShunt(new Complex(row[4], row[5]));
    }

    private static Branch branch(String id, double[] row) {
        return new Branch(
                id,
                (int) row[0],
                (int) row[1],
                new Complex(row[2], row[3]),
                new Complex(row[4], row[5]),
                new Complex(row[6], row[7]),
                Complex.polar(row[8], row[9]),
                row[10] != 0);
    }
}
