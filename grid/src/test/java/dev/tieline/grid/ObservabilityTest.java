package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ObservabilityTest {
    @Property(tries = 60, seed = "1")
    void theSurveyForetellsTheEstimateAndItsProposalMendsIt(
            @ForAll long seed,
            @ForAll @IntRange(min = 1, max = 6) int tenthsKept,
            @ForAll @IntRange(max = 2) int kind) {
        Network network = Grids.ring(12, seed);
        Random random = new Random(seed);
        List<Meter> pairs = kind == 0
                ? Grids.meters(network, MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM)
                : kind == 1
                        ? Grids.meters(network, MeterType.P, MeterType.Q)
                        : Grids.meters(network, MeterType.V_RE, MeterType.V_IM, MeterType.P, MeterType.Q);
        List<Meter> meters =
                new ArrayList<>(kind == 1 ? List.of(Meter.atBus("level", MeterType.VM, 0, 0.01)) : List.of());
        for (int i = 0; i < pairs.size(); i += 2) {
            if (i == 0 || random.nextInt(10) < tenthsKept) {
                meters.addAll(pairs.subList(i, i + 2));
            }
        }
        Observability survey = StateEstimator.builder(network, meters).observability();
        assertEquals(
                network.buses().size(),
                survey.islands().stream().mapToInt(List::size).sum());
        assertTrue(estimate(network, meters).unobservableBuses().containsAll(survey.unobservableBuses()));
        assertEquals(
                survey.unobservableBuses().isEmpty(), survey.proposedMeters().isEmpty());
        assertTrue(
                survey.proposedMeters().size() <= 2 * survey.unobservableBuses().size());

        meters.addAll(survey.proposedMeters());
        Observability mended = StateEstimator.builder(network, meters).observability();
        assertEquals(List.of(), mended.unobservableBuses());
        assertEquals(1, mended.islands().size());
        assertEquals(List.of(), estimate(network, meters).unobservableBuses());
    }

    private static GridEstimate estimate(Network network, List<Meter> meters) {
        return Grids.builder(network, meters, Method.WLS)
                .prepare()
                .estimate(Grids.exact(network, meters, Grids.truth(network, 0)));
    }

    @Test
    void namesIslandsAndCriticalMeters() {
        List<Branch> chain = IntStream.range(0, 4)
                .mapToObj(i -> Branch.line("l" + i, i, i + 1, 0.01, 0.1, 0))
                .toList();
        Network network = Network.of(
                100, IntStream.range(0, 5).mapToObj(i -> Bus.of("b" + i, 110)).toList(), chain);
        List<Meter> meters = new ArrayList<>(List.of(Meter.atBus("v", MeterType.VM, 0, 0.01)));
        for (int[] end : new int[][] {{0, 0}, {1, 0}, {1, 1}, {3, 3}}) {
            meters.add(new Meter("p" + end[0] + end[1], MeterType.P, end[0], end[1], 0.01));
            meters.add(new Meter("q" + end[0] + end[1], MeterType.Q, end[0], end[1], 0.01));
        }
        Observability survey = StateEstimator.builder(network, meters).observability();
        assertEquals(List.of(network.buses().subList(0, 3), network.buses().subList(3, 5)), survey.islands());
        assertEquals(network.buses().subList(3, 5), survey.unobservableBuses());
        assertEquals(
                List.of("v", "p11", "q11", "p33", "q33"),
                survey.criticalMeters().stream().map(Meter::id).toList());
        assertEquals(
                List.of("P2", "Q2"),
                survey.proposedMeters().stream()
                        .map(m -> m.type().name() + m.branch())
                        .toList());
    }
}
