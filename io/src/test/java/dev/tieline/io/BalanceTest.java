package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.cases.Balance;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.StoredBus;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BalanceTest {
    /** A chain of buses with one reactance between each two, whose injections are those of the true voltages. */
    private static List<Balance.Mismatch> mismatches(
            double reactance, List<Complex> truth, List<Complex> written, double extraMvar) {
        Complex[] injection = new Complex[truth.size()];
        Arrays.fill(injection, Complex.ZERO);
        injection[0] = new Complex(0, extraMvar / 100);
        List<Branch> branches = new ArrayList<>();
        for (int b = 1; b < truth.size(); b++) {
            branches.add(Branch.line("L" + b, b - 1, b, 0, reactance, 0));
            Complex drawn = truth.get(b - 1)
                    .minus(truth.get(b))
                    .times(new Complex(0, -1 / reactance))
                    .conjugate();
            injection[b - 1] = injection[b - 1].plus(truth.get(b - 1).times(drawn));
            injection[b] = injection[b].minus(truth.get(b).times(drawn));
        }
        List<Bus> buses = IntStream.range(0, truth.size())
                .mapToObj(b -> Bus.of("B" + b, 230))
                .toList();
        List<StoredBus> state = IntStream.range(0, truth.size())
                .mapToObj(b ->
                        new StoredBus(written.get(b).re(), 1, written.get(b).im(), injection[b]))
                .toList();
        return new Balance(new GridCase(Network.of(100, buses, branches), state)).mismatches();
    }

    @Test
    void aJumperThatWasSolvedAsABranchHasItsLoss() {
        List<Complex> written = List.of(new Complex(1.012345, 0.123456), new Complex(1.011234, -0.456789));
        List<Complex> truth =
                written.stream().map(v -> Complex.polar(v.re(), v.im())).toList();
        assertEquals(List.of(), mismatches(1e-4, truth, written, 0));
        assertEquals(-5, mismatches(1e-4, truth, written, 5).get(0).mvar(), 1e-6);
    }

    @Test
    void threeDecimalsAreSeenThroughSinglePrecision() {
        List<Complex> truth =
                List.of(Complex.polar(1.0194, 0), Complex.polar(1.0206, -1.25), Complex.polar(1.0364, -2.75));
        List<Complex> written =
                List.of(new Complex(1.01900005, 0), new Complex(1.02100003, -1.25), new Complex(1.03600001, -2.75));
        assertEquals(List.of(), mismatches(0.04, truth, written, 0));
        assertEquals("B0", mismatches(0.04, truth, written, 10).get(0).bus());
    }
}
