package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScadaReferenceTest {
    private static final Settings WLS = PhasorReferenceTest.WLS;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "case118-scada",
                "case1354pegase-scada",
                "case9241pegase-scada",
                "case13659pegase-scada",
                "case300-mixed"
            })
    void noisySetsGiveTheReferenceState(String set) throws IOException {
        Reference reference = Reference.of(set);
        GridEstimate found = reference.estimate("clean", b -> b.settings(WLS));
        assertEquals(Status.OK, found.status());
        reference.assertState("wls", found, 1e-6);
        reference.assertObjective("wls", found, 1e-8);
        assertEquals(reference.expected().get("degrees_of_freedom"), found.degreesOfFreedom());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "case14",
                "case16ci",
                "case33bw",
                "case89pegase",
                "case118",
                "case141",
                "case300",
                "case533mt_hi",
                "case1888rte",
                "case2736sp",
                "case_RTS_GMLC"
            })
    void exactSetsGiveThePowerFlow(String grid) throws IOException {
        Reference reference = Reference.of(grid + "-exact");
        for (Settings settings : List.of(WLS, Settings.defaults())) {
            GridEstimate found = reference.estimate("clean", b -> b.settings(settings));
            assertEquals(Status.OK, found.status());
            reference.assertState("wls", found, 1e-6);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"case118", "case9241pegase"})
    void areasReachTheCentralAnswers(String grid) throws IOException {
        Areas areas = Reference.of(grid + "-pmu").areas();
        Reference reference = Reference.of(grid + "-scada");
        GridEstimate found = reference.estimate("clean", b -> b.settings(WLS).areas(areas));
        assertEquals(Status.OK, found.status());
        reference.assertState("wls", found, 1e-5);
        assertEquals(reference.expected().get("degrees_of_freedom"), found.degreesOfFreedom());
        assertEquals(
                1,
                reference.estimate("clean", b -> b.areas(areas)).objective()
                        / reference
                                .estimate(
                                        "clean",
                                        b -> b.settings(Settings.defaults().withTolerance(1e-9)))
                                .objective(),
                1e-4);
    }

    @Test
    void zeroInjectionIsExact() throws IOException {
        Reference reference = Reference.of("case118-pmu");
        int[] passive = reference.network().passiveBuses();
        assertEquals(
                reference.expected().get("zero_injection_buses"),
                Arrays.stream(passive)
                        .mapToObj(bus -> Integer.valueOf(
                                reference.network().buses().get(bus).id()))
                        .toList());
        reference.assertState(
                "wls-zero-injection",
                reference.estimate("clean", b -> b.settings(WLS).zeroInjection(passive)),
                1e-8);
        for (Solver solver : List.of(Solver.ADMM, Solver.ADMM_CLASSIC)) {
            GridEstimate found = reference.estimate(
                    "clean",
                    b -> b.settings(WLS.withSolver(solver)
                                    .withPenalty(1e5)
                                    .withMaxIterations(20_000)
                                    .withThreads(1))
                            .zeroInjection(passive)
                            .areas(reference.areas()));
            assertEquals(Status.OK, found.status());
            reference.assertState("wls-zero-injection", found, 1e-5);
        }
    }

    @ParameterizedTest
    @CsvSource({"case14-pmu,bad", "case118-pmu,bad1", "case118-pmu,bad10"})
    void leastAbsoluteValueIsOptimal(String set, String file) throws IOException {
        Reference reference = Reference.of(set);
        reference.assertObjective(
                file + "_lav", reference.estimate(file, b -> b.settings(WLS.withMethod(Method.LAV))), 1e-6);
    }
}
