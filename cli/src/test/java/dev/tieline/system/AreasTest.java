package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.Transport;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AreasTest {
    private static final Settings WLS = PhasorReferenceTest.WLS;

    private static void assertMeetsTheTargets(Scene clean, Areas areas) {
        double[] readings = clean.simulation().nextFrame();
        GridEstimate found = clean.builder(WLS.withTolerance(1e-7).withMaxIterations(80))
                .areas(areas)
                .prepare()
                .estimate(readings);
        assertEquals(
                0,
                Reference.distance(
                        clean.builder(WLS).prepare().estimate(readings).voltages(), found.voltages()),
                1e-6);
        for (double share : new double[] {0.01, 0.1}) {
            Scene bad = Scene.phasors(clean.network(), share);
            double[] spoilt = bad.simulation().nextFrame();
            GridEstimate robust = bad.builder(Settings.defaults().withMaxIterations(share < 0.1 ? 100 : 200))
                    .areas(areas)
                    .prepare()
                    .estimate(spoilt);
            assertEquals(Status.OK, robust.status());
            assertEquals(
                    1,
                    robust.objective()
                            / bad.builder(Settings.defaults().withTolerance(1e-9))
                                    .prepare()
                                    .estimate(spoilt)
                                    .objective(),
                    1e-4);
        }
    }

    @ParameterizedTest
    @MethodSource("dev.tieline.system.PhasorReferenceTest#sets")
    void theReferenceSetsConvergeInFewExchanges(String set) throws IOException {
        Reference reference = Reference.of(set);
        Areas areas = reference.areas();
        GridEstimate wls = reference.estimate("clean", b -> b.areas(areas).settings(WLS.withMaxIterations(80)));
        assertEquals(Status.OK, wls.status());
        reference.assertState("wls", wls, 1e-6);
        for (String bad : set.equals("case14-pmu") ? List.of("bad") : List.of("bad1", "bad10")) {
            GridEstimate huber = reference.estimate(
                    bad, b -> b.areas(areas).settings(Settings.defaults().withMaxIterations(100)));
            assertEquals(Status.OK, huber.status());
            reference.assertObjective(bad + "_huber", huber, 1e-4);
        }
    }

    @Test
    void paper4200ConvergesInFewExchanges() {
        Scene scene = Scene.phasors("paper4200", 0);
        assertMeetsTheTargets(scene, Areas.fromCase(scene.network()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"case1354pegase", "case1888rte", "case2736sp"})
    void soDoSixteenAutomaticAreas(String grid) {
        Network network = GridFiles.read(Reference.shared().resolve("grids/" + grid + ".m"));
        assertMeetsTheTargets(Scene.phasors(network, 0), Areas.cut(network, 16));
    }

    @ParameterizedTest
    @ValueSource(strings = {"case118-pmu", "case_ACTIVSg2000-pmu"})
    void aFifthOfTheMessagesMayBeLost(String set) throws IOException {
        Reference reference = Reference.of(set);
        Areas areas = reference.areas();
        reference.assertState(
                "wls",
                reference.estimate("clean", b -> b.areas(areas).settings(WLS).transport(Transport.lossy(0.2, 0.1, 1))),
                1e-6);
        reference.assertObjective(
                "bad1_huber",
                reference.estimate("bad1", b -> b.areas(areas).transport(Transport.lossy(0.2, 0.1, 1))),
                1e-4);
    }

    @ParameterizedTest
    @CsvSource({"case118-pmu,20000,OK", "case_ACTIVSg2000-pmu,2000,NOT_CONVERGED"})
    void classicSaysOkOnlyWhenItIsRight(String set, int limit, Status expected) throws IOException {
        Reference reference = Reference.of(set);
        Areas areas = reference.areas();
        GridEstimate classic = reference.estimate(
                "clean",
                b -> b.areas(areas)
                        .settings(WLS.withSolver(Solver.ADMM_CLASSIC)
                                .withMaxIterations(limit)
                                .withThreads(1)));
        double error =
                Reference.distance(Reference.voltages(reference.folder().resolve("wls.csv")), classic.voltages());
        assertEquals(expected, classic.status());
        assertEquals(expected == Status.OK, error < 1e-5, "the error is " + error);
    }

    @Test
    void areasOfOneBusWithoutMetersAndABusThatNoneSees() {
        Scene scene = Scene.phasors("ieee14", 0);
        Network network = scene.network();
        int dark = network.busIndex("8");
        int silent = network.busIndex("4");
        List<Meter> meters = scene.meters().stream()
                .filter(m -> m.bus() != dark
                        && m.bus() != silent
                        && (m.branch() < 0 || network.branches().get(m.branch()).otherEnd(m.bus()) != dark))
                .toList();
        double[] readings = Doubles.select(
                scene.simulation().nextFrame(),
                meters.stream().mapToInt(scene.meters()::indexOf).toArray());
        StateEstimator.Builder builder = StateEstimator.builder(network, meters).settings(WLS);
        GridEstimate central = builder.prepare().estimate(readings);
        GridEstimate found = builder.areas(Areas.cut(network, 14)).prepare().estimate(readings);
        assertEquals(Status.UNOBSERVABLE, found.status());
        assertEquals(
                List.of("8"), found.unobservableBuses().stream().map(Bus::id).toList());
        assertArrayEquals(central.voltages(), found.voltages(), 1e-5);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 7, 16, 150, 299, 300})
    void automaticAreasAreBalancedAndRepeatable(int count) {
        Network network = GridFiles.builtIn("ieee300");
        Areas areas = Areas.cut(network, count);
        assertArrayEquals(
                IntStream.range(0, 300).map(areas::areaOf).toArray(),
                IntStream.range(0, 300).map(Areas.cut(network, count)::areaOf).toArray());
        Collection<Long> sizes = IntStream.range(0, 300)
                .boxed()
                .collect(Collectors.groupingBy(areas::areaOf, Collectors.counting()))
                .values();
        assertEquals(count, sizes.size());
        assertTrue(Collections.max(sizes) <= 1.1 * 300 / count + 1, sizes.toString());
        List<Branch> ties = network.branches().stream()
                .filter(b -> areas.areaOf(b.from()) != areas.areaOf(b.to()))
                .toList();
        assertTrue(count > 16 || ties.size() <= 6 * count, ties.size() + " ties");
        assertTrue(count > 16 || ties.stream().allMatch(tie -> tie.impedance().abs() > 0.002));
    }

    @ParameterizedTest
    @CsvSource({"ieee118, 16, 0.1", "ieee300, 3, 0.03", "paper4200, 0, 0.01"})
    void aHuberBatchInLanesHasTheCentralOptimaWhateverItsGaps(String grid, int cut, double share) {
        Scene scene = Scene.phasors(grid, share);
        List<double[]> frames = scene.frames(11);
        frames.subList(2, 5).forEach(frame -> frame[7] = Double.NaN);
        frames.get(9)[0] = 1e9;
        Areas areas = cut > 0 ? Areas.cut(scene.network(), cut) : Areas.fromCase(scene.network());
        List<GridEstimate> found = Scene.batch(
                scene.builder(Settings.defaults().withThreads(1)).areas(areas).prepare(), frames);
        List<GridEstimate> shared = Scene.batch(
                scene.builder(Settings.defaults().withThreads(2)).areas(areas).prepare(), frames);
        List<GridEstimate> central = Scene.batch(
                scene.builder(Settings.defaults().withTolerance(1e-9)).prepare(), frames);
        for (int k = 0; k < frames.size(); k++) {
            assertEquals(Status.OK, found.get(k).status());
            assertEquals(1, found.get(k).objective() / central.get(k).objective(), 1e-4);
            assertEquals(central.get(k).degreesOfFreedom(), found.get(k).degreesOfFreedom());
            assertArrayEquals(found.get(k).voltages(), shared.get(k).voltages());
        }
    }

    @Test
    void huberWithZeroInjectionsConvergesInManySmallAreas() {
        Scene scene = Scene.phasors("ieee118", 0.01);
        List<double[]> frames = scene.frames(6);
        StateEstimator.Builder builder =
                scene.builder(Settings.defaults()).zeroInjection(scene.network().passiveBuses());
        List<GridEstimate> central = Scene.batch(builder.prepare(), frames);
        List<GridEstimate> found =
                Scene.batch(builder.areas(Areas.cut(scene.network(), 16)).prepare(), frames);
        for (int k = 0; k < frames.size(); k++) {
            assertEquals(Status.OK, found.get(k).status());
            assertEquals(1, found.get(k).objective() / central.get(k).objective(), 2e-4);
        }
    }
}
