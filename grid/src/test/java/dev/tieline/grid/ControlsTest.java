package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class ControlsTest {
    private static final Network RING = Grids.ring(6, 1);
    private static final List<Meter> METERS = Grids.scada(RING);

    private static List<GridEstimate> estimate(Network network, List<Control> controls, double[]... values) {
        List<GridEstimate> found = new ArrayList<>();
        double[] readings = Grids.exact(RING, METERS, Grids.truth(RING, 0));
        StateEstimator.builder(network, METERS)
                .controls(controls)
                .prepare()
                .estimate(
                        Arrays.stream(values)
                                .map(own -> DoubleStream.concat(Arrays.stream(readings), Arrays.stream(own))
                                        .toArray())
                                .iterator(),
                        found::add);
        return found;
    }

    @Test
    void aMissingValueKeepsTheLastAndABranchNeedsBothItsBreakers() {
        List<Control> breakers =
                List.of(Control.of("a", Control.Kind.STATUS, 3), Control.of("b", Control.Kind.STATUS, 3));
        double none = Double.NaN;
        assertEquals(
                List.of(true, false, false, false, true),
                estimate(
                                RING,
                                breakers,
                                new double[] {none, none},
                                new double[] {0, none},
                                new double[] {none, none},
                                new double[] {none, 1},
                                new double[] {1, none})
                        .stream()
                        .map(estimate -> estimate.network().branches().get(3).inService())
                        .toList());
    }

    @Test
    void twoChangersOfOneTransformerMultiply() {
        Branch own = RING.branches().get(2);
        Branch stiffer = Branch.line(
                        own.id(),
                        own.from(),
                        own.to(),
                        own.impedance().re(),
                        0.9 * own.impedance().im(),
                        0)
                .withTap(1.04, 5);
        Network network = RING.withTapChangers(List.of(
                new TapChanger(2, false, -1, List.of(own.withTap(1.02, 3), own)),
                new TapChanger(2, true, 7, List.of(own, stiffer))));
        List<Control> controls =
                List.of(Control.of("t", Control.Kind.TAP_STEP, 2), Control.of("s", Control.Kind.SHIFT_STEP, 2));
        Branch set = estimate(network, controls, new double[] {-1, 8})
                .get(0)
                .network()
                .branches()
                .get(2);
        assertEquals(0, set.tap().minus(Complex.polar(1.02, 5)).abs(), 1e-12);
        assertEquals(stiffer.impedance(), set.impedance());
        assertTrue(assertThrows(IllegalArgumentException.class, () -> estimate(network, controls, new double[] {1, 8}))
                .getMessage()
                .contains("from -1 to 0"));
    }

    /** A feeder, and behind an open switch a spare bus, which is out of service. */
    private static Network withSpare() {
        return Network.of(
                100,
                List.of(
                        Bus.of("a", 20).withKind(Bus.Kind.REFERENCE),
                        Bus.of("b", 20),
                        Bus.of("c", 20),
                        Bus.of("spare", 20).withKind(Bus.Kind.ISOLATED)),
                List.of(
                        Branch.line("ab", 0, 1, 0.01, 0.1, 0),
                        Branch.line("bc", 1, 2, 0.01, 0.1, 0).withService(false),
                        Branch.line("switch", 1, 3, 0, 0, 0).withService(false)));
    }

    private static final List<Meter> FEW = List.of(
            Meter.atBus("va", MeterType.VM, 0, 0.004),
            new Meter("p", MeterType.P, 0, 0, 0.01),
            new Meter("q", MeterType.Q, 0, 0, 0.01),
            Meter.atBus("vc", MeterType.VM, 2, 0.004),
            Meter.atBus("pc", MeterType.P, 2, 0.01));

    @Test
    void aDeadBusIsNoFaultButABlownFuseIs() {
        StateEstimator estimator = StateEstimator.prepare(withSpare(), FEW);
        GridEstimate dead = estimator.estimate(new double[] {1, 0.2, 0.1, 0.003, 0.01});
        assertEquals(Status.OK, dead.status());
        assertEquals(List.of(), dead.notes());
        assertTrue(Double.isNaN(dead.voltage(2).re()) && dead.voltage(1).abs() > 0.9);
        assertEquals(
                List.of("implausible"),
                estimator.estimate(new double[] {1, 0.2, 0.1, 0.003, 0.5}).notes());
        assertEquals(
                1.01,
                estimator
                        .estimate(new double[] {1, 0.2, 0.1, 1.01, 0})
                        .voltage(2)
                        .abs(),
                1e-6);
        assertTrue(estimator.estimate(new double[5]).notes().contains("implausible"));
    }

    @Test
    void aSwitchBringsABusIntoService() {
        StateEstimator estimator = StateEstimator.builder(withSpare(), FEW)
                .controls(List.of(Control.of("s", Control.Kind.STATUS, 2)))
                .prepare();
        GridEstimate joined = estimator.estimate(new double[] {1, 0.2, 0.1, 0, 0, 1});
        assertEquals(Status.OK, joined.status());
        assertEquals(joined.voltage(1), joined.voltage(3));
        assertEquals(Bus.Kind.PASSIVE, joined.network().buses().get(3).kind());
    }

    @Test
    void busesThatTheGridGivesNoInjectionAreAliveIfTheirVoltmetersSaySo() {
        Network none = Network.of(
                100,
                RING.buses().stream()
                        .map(bus -> bus.withKind(Bus.Kind.ISOLATED))
                        .toList(),
                RING.branches());
        double[] truth = Grids.truth(RING, 0);
        GridEstimate estimate = StateEstimator.prepare(none, METERS).estimate(Grids.exact(RING, METERS, truth));
        assertArrayEquals(truth, estimate.voltages(), 1e-6);
    }
}
