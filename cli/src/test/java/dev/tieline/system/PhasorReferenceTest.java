package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class PhasorReferenceTest {
    static final Settings WLS = Settings.defaults().withMethod(Method.WLS);

    static Stream<String> sets() {
        return Stream.of(
                        "case14", "case118", "case_ACTIVSg2000", "case9241pegase", "case_ACTIVSg10k", "case13659pegase")
                .map(grid -> grid + "-pmu");
    }

    @ParameterizedTest
    @MethodSource("sets")
    void centralAnswersAreTheReferences(String set) throws IOException {
        Reference reference = Reference.of(set);
        GridEstimate wls = reference.estimate("clean", b -> b.settings(WLS));
        assertEquals(Status.OK, wls.status());
        reference.assertState("wls", wls, 1e-8);
        reference.assertObjective("wls", wls, 1e-9);
        for (String bad : set.equals("case14-pmu") ? List.of("bad") : List.of("bad1", "bad10")) {
            GridEstimate usual = reference.estimate(bad, b -> b);
            GridEstimate tight =
                    reference.estimate(bad, b -> b.settings(Settings.defaults().withTolerance(1e-9)));
            assertEquals(List.of(Status.OK, Status.OK), List.of(usual.status(), tight.status()));
            reference.assertObjective(bad + "_huber", usual, 1e-4);
            reference.assertObjective(bad + "_huber", tight, 1e-7);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void classicAdmmNeedsNoLocalObservability(boolean withoutLine6To11) throws IOException {
        Reference reference = Reference.of("case14-pmu");
        Measurements clean = reference.measurements("clean");
        double[] readings = clean.values();
        int line = reference.network().branchIndex("11");
        Arrays.setAll(
                readings, i -> withoutLine6To11 && clean.meters().get(i).branch() == line ? Double.NaN : readings[i]);
        StateEstimator.Builder builder = StateEstimator.builder(reference.network(), clean.meters());
        GridEstimate central = builder.settings(WLS).prepare().estimate(readings);
        GridEstimate classic = builder.areas(reference.areas())
                .settings(WLS.withSolver(Solver.ADMM_CLASSIC))
                .prepare()
                .estimate(readings);
        assertEquals(Status.OK, classic.status());
        assertEquals(0, Reference.distance(central.voltages(), classic.voltages()), 1e-6);
    }

    @ParameterizedTest
    @ValueSource(strings = {"14", "118"})
    void theBuiltInGridsAreMatpowers(String size) throws IOException {
        Reference reference = Reference.of("case" + size + "-pmu");
        Network builtIn = GridFiles.builtIn("ieee" + size);
        Measurements clean = Measurements.read(reference.folder().resolve("clean.csv"), builtIn);
        reference.assertState(
                "wls",
                StateEstimator.builder(builtIn, clean.meters())
                        .settings(WLS)
                        .prepare()
                        .estimate(clean.values()),
                1e-3);
    }
}
