package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Status;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UncertainTest {
    /** A feeder whose buses draw 1 MW and 0.3 Mvar each. */
    private static Network feeder(int size) {
        return Network.of(
                100,
                IntStream.range(0, size)
                        .mapToObj(i -> Bus.of("b" + i, 20)
                                .withKind(i == 0 ? Bus.Kind.REFERENCE : Bus.Kind.LOAD)
                                .withOperatingPoint(
                                        new Complex(1.02, 0), i == 0 ? Complex.ZERO : new Complex(-0.01, -0.003)))
                        .toList(),
                IntStream.range(1, size)
                        .mapToObj(i -> Branch.line("l" + i, i - 1, i, 0.08, 0.06, 0.0004))
                        .toList());
    }

    private static double[] exact(Network network, List<Meter> meters) {
        return Grids.exact(
                network,
                meters,
                new PowerFlow(new Topology(network)).solve(bus -> 1).orElseThrow());
    }

    private static List<GridEstimate> batch(StateEstimator.Builder builder, List<double[]> frames) {
        List<GridEstimate> found = new ArrayList<>();
        builder.prepare().estimate(frames.iterator(), found::add);
        return found;
    }

    private static double[] without(double[] frame, int... meters) {
        double[] copy = frame.clone();
        Arrays.stream(meters).forEach(i -> copy[i] = Double.NaN);
        return copy;
    }

    @ParameterizedTest
    @CsvSource({"HUBER,1", "WLS,1", "LNR,1", "HUBER,2"})
    void aFrameThatLosesAllItsVoltmetersSaysSo(Method method, int areas) {
        Network network = feeder(5);
        List<Meter> meters = Grids.scada(network).stream()
                .filter(m -> m.type() != MeterType.VM || m.bus() < 2)
                .map(m -> Preparation.withSigma(m, 0.001))
                .toList();
        double[] frame = exact(network, meters);
        StateEstimator.Builder builder = Grids.builder(network, meters, method);
        List<GridEstimate> found = batch(
                areas == 1 ? builder : builder.areas(Areas.cut(network, areas)),
                List.of(without(frame, 0, 3), frame, without(frame, 0), without(frame, 0, 3)));
        assertEquals(
                List.of(true, false, false, true),
                found.stream()
                        .map(estimate -> estimate.notes().contains("uncertain"))
                        .toList());
        assertEquals(network.buses(), found.get(3).uncertainBuses());
        assertEquals(List.of(), found.get(1).uncertainBuses());
    }

    /** With sigmas of every size and many gaps, so that frames fall on both sides. */
    @Property(tries = 60, seed = "1")
    void theNoteFollowsTheLargestDeviation(@ForAll long seed, @ForAll boolean phasors) {
        Random random = new Random(seed);
        Network network = Grids.ring(8, seed);
        List<Meter> meters = (phasors ? InvarianceTest.Setup.PHASORS : InvarianceTest.Setup.SCADA)
                .meters(network).stream()
                        .map(m -> Preparation.withSigma(
                                m, random.nextInt(8) == 0 ? 0.005 : m.type().isVoltage() ? 0.2 : 0.1))
                        .toList();
        double[] whole = Grids.exact(network, meters, Grids.truth(network, 0));
        List<double[]> frames = Stream.generate(() -> without(
                        whole, random.ints(random.nextInt(20), 0, whole.length).toArray()))
                .limit(12)
                .toList();
        for (GridEstimate estimate : batch(Grids.builder(network, meters, Method.WLS), frames)) {
            double[] deviations = estimate.standardDeviations();
            double largest = IntStream.range(0, deviations.length)
                    .mapToDouble(i -> i % 2 == 0 ? deviations[i] : Math.toRadians(deviations[i]))
                    .filter(Double::isFinite)
                    .max()
                    .orElse(0);
            assertTrue(
                    estimate.notes().contains("uncertain") ? largest > 0.04 : largest < 0.06,
                    largest + " " + estimate.notes());
        }
    }

    @Test
    void anAmmeterGivesNoDirectionUnlessAnotherMeterDoes() {
        Network network = Network.of(
                100,
                List.of(Bus.of("a", 110).withKind(Bus.Kind.REFERENCE), Bus.of("b", 110), Bus.of("c", 110)),
                List.of(Branch.line("ab", 0, 1, 0.01, 0.05, 0), Branch.line("bc", 1, 2, 0.01, 0.1, 0)));
        List<Meter> meters = new ArrayList<>(List.of(
                Meter.atBus("p", MeterType.P, 2, 0.05),
                new Meter("i", MeterType.IM, 1, 1, 0.003),
                new Meter("j", MeterType.IM, 2, 1, 0.003),
                new Meter("f", MeterType.P, 0, 0, 0.01)));
        IntStream.range(0, 3).forEach(bus -> meters.add(Meter.atBus("v" + bus, MeterType.VM, bus, 0.002)));
        double[] frame = Grids.exact(network, meters, new double[] {1, 0, 1, 0.01, 0.998, 0.04});
        List<GridEstimate> found = batch(StateEstimator.builder(network, meters), List.of(frame, without(frame, 0)));
        assertEquals(List.of(), found.get(0).notes());
        assertEquals(List.of(network.buses().get(2)), found.get(1).uncertainBuses());
    }

    @Test
    void anglesThatHangOnAnotherBusAreNoted() {
        Network network = feeder(4);
        List<Meter> meters = new ArrayList<>(List.of(Meter.atBus("a", MeterType.VA, 2, 0.1)));
        meters.addAll(Grids.scada(network));
        double[] frame = exact(network, meters);
        int[] atReference = Ints.where(
                meters.size(),
                i -> meters.get(i).bus() == 0
                        || meters.get(i).branch() == 0
                        || i == 0
                        || (meters.get(i).bus() == 1 && meters.get(i).branch() < 0));
        assertEquals(
                List.of(List.of(), List.of("reference_moved"), List.of("reference_moved")),
                batch(
                                StateEstimator.builder(network, meters),
                                List.of(frame, without(frame, 0), without(frame, atReference)))
                        .stream()
                        .map(GridEstimate::notes)
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void pseudoMeasurementsStandInOnlyWhereNothingIsRead(boolean dc) {
        Network network = feeder(4);
        List<Meter> meters = List.of(
                Meter.atBus("v", MeterType.VM, 0, 0.004),
                new Meter("f", MeterType.P, 0, 0, 1e-4),
                Meter.atBus("p", MeterType.P, 3, 1e-4));
        StateEstimator.Builder builder =
                Grids.builder(network, meters, Method.WLS).pseudo(0.2);
        List<GridEstimate> found = batch(
                dc ? builder.dc() : builder,
                List.of(new double[] {1.02, 0.07, -0.05}, new double[] {1.02, 0.09, Double.NaN}));
        assertEquals(-0.05, found.get(0).injection(3).re(), 1e-5);
        assertEquals(-0.01, found.get(0).injection(1).re(), 1e-3);
        // Each load is then ten sigmas from the case's, and still no bad meter.
        assertEquals(-0.03, found.get(1).injection(3).re(), 1e-3);
        for (GridEstimate estimate : found) {
            assertEquals(Status.OK, estimate.status());
            assertEquals(1, estimate.degreesOfFreedom());
            assertEquals(List.of(), estimate.badReadings());
        }
    }
}
