package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Status;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Causes on field data: thin SCADA with a deadband, polar phasors, spikes, gaps, zero injections, and lines that are off. */
class FieldCausesTest {
    private static final Network IEEE118 = GridFiles.builtIn("ieee118");
    private static final int FRAMES = 40;

    private record Batch(List<Meter> meters, List<double[]> frames, StateEstimator estimator) {
        /** With faults as {@code simulate --fault} takes them, in a true grid whose lines are off by up to a share. */
        static Batch of(FieldJob.Kind kind, double share, long seed, List<Cause> splits, String... faults) {
            List<Meter> meters = FieldJob.meters(new Topology(IEEE118), kind, new Random(1));
            Topology truth =
                    new Topology(TrueGrid.network(FieldJob.perturbed(IEEE118, share, new Random(seed)), splits));
            Simulation simulation = new Simulation(
                    truth,
                    PowerFlow.operatingPoint(truth, Assertions::fail),
                    TrueGrid.meters(IEEE118, meters, splits),
                    0,
                    seed);
            simulation.inTheField();
            Course course = new Course(
                    truth,
                    simulation,
                    0.002,
                    Arrays.stream(faults)
                            .map(fault -> Fault.parse(fault, IEEE118, meters))
                            .toList(),
                    seed,
                    Assertions::fail);
            return new Batch(
                    meters, Stream.generate(course::nextFrame).limit(FRAMES).toList(), prepared(meters));
        }

        static Batch of(FieldJob.Kind kind, String... faults) {
            return of(kind, 0.02, 1, List.of(), faults);
        }

        Diagnosis diagnosis() {
            Diagnosis diagnosis = estimator.diagnosis();
            estimator.estimate(frames.iterator(), estimate -> diagnosis.add("", estimate));
            return diagnosis;
        }

        Finding only() {
            List<Finding> findings = diagnosis().findings();
            assertEquals(1, findings.size(), findings.toString());
            return findings.get(0);
        }

        /** The first of a type at a bus. */
        int meter(MeterType type, String bus) {
            return IntStream.range(0, meters.size())
                    .filter(i -> meters.get(i).type() == type && meters.get(i).bus() == IEEE118.busIndex(bus))
                    .findFirst()
                    .orElseThrow();
        }

        double misfit(StateEstimator used) {
            return Scene.batch(used, frames).stream()
                    .mapToDouble(GridEstimate::objective)
                    .sum();
        }
    }

    private static StateEstimator prepared(List<Meter> meters) {
        return StateEstimator.builder(IEEE118, meters)
                .zeroInjection(IEEE118.passiveBuses())
                .prepare();
    }

    private static String brief(Finding finding) {
        return finding.cause() + ":" + finding.subject() + "@" + finding.firstFrame() + "-" + finding.lastFrame();
    }

    @ParameterizedTest
    @CsvSource({
        "SCADA, tap:8, 1.04, 0",
        "MIXED, tap:51, 0.99, 12",
        "PMU, tap:36, 0.92, 0",
        "SCADA, shift:51, 5, 0",
        "PMU, shift:8, -4, 0",
        "MIXED, impedance:38, 2, 0",
        "SCADA, branch_open:37, NaN, 9",
        "PMU, branch_open:104, NaN, 9"
    })
    void aWrongBranchIsOneFindingWithItsSizeAndIsCorrected(FieldJob.Kind kind, String fault, double size, int onset) {
        Batch batch = Batch.of(kind, fault + (Double.isNaN(size) ? "" : "=" + size) + "@" + onset);
        Finding found = batch.only();
        assertEquals(fault + "@" + onset + "-39", brief(found));
        assertEquals(size, found.size(), Double.isNaN(size) ? 0 : 3 * found.sizeStd());
        assertTrue(Double.isNaN(size) || found.sizeStd() < 0.05 * Math.abs(size), found.sizeStd() + " is vague");
        assertTrue(found.applied(), found.toString());
        assertEquals(
                1,
                batch.misfit(batch.estimator.corrected(List.of(found)))
                        / Batch.of(kind).misfit(batch.estimator),
                0.1);
    }

    @Property(tries = 6, seed = "1")
    void linesThatAreOffAndADeadbandAreNoReasonToCorrect(@ForAll long seed, @ForAll FieldJob.Kind kind) {
        Diagnosis diagnosis = Batch.of(kind, 0.03, seed, List.of()).diagnosis();
        assertEquals(
                List.of(),
                diagnosis.findings().stream().filter(Finding::applied).toList());
        assertEquals(List.of(), diagnosis.warnings());
    }

    @Test
    void theToleranceSaysWhatIsAFinding() {
        Batch batch = Batch.of(FieldJob.Kind.PMU, 1e-9, 1, List.of(), "impedance:38=1.06");
        assertEquals(List.of(), batch.diagnosis().findings());
        Diagnosis strict = batch.estimator.diagnosis(Collections.nCopies(batch.meters.size(), ""), 0);
        batch.estimator.estimate(batch.frames.iterator(), estimate -> strict.add("", estimate));
        assertTrue(
                strict.findings().toString().contains("branch 38 (bus 26 to 30) has 1.06 times"),
                strict.findings().toString());
        assertThrows(
                IllegalArgumentException.class,
                () -> batch.estimator.diagnosis(Collections.nCopies(batch.meters.size(), ""), 3));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.05, -1.5})
    void aDriftingClockIsOneFinding(double rate) {
        Batch batch = Batch.of(FieldJob.Kind.PMU);
        double healthy = batch.misfit(batch.estimator);
        Devices devices = Devices.byBus(IEEE118, batch.meters);
        IntStream.range(5, FRAMES)
                .forEach(k -> devices.turn(devices.names().indexOf("49"), rate * (k - 5), batch.frames.get(k)));
        Finding found = batch.only();
        assertTrue(
                brief(found).matches("device_angle:49@[3-7]-39")
                        && found.detail().startsWith("drifts"),
                brief(found) + found);
        assertEquals(34 * rate, found.size(), 0.1);
        assertEquals(1, batch.misfit(batch.estimator.corrected(List.of(found))) / healthy, 0.05);
    }

    @Test
    void aSplitBusIsNamedWithItsSection() {
        List<Integer> section =
                Stream.of("70", "71", "75", "76").map(IEEE118::branchIndex).toList();
        Finding found = Batch.of(
                        FieldJob.Kind.MIXED,
                        0.02,
                        1,
                        List.of(new Cause(Cause.Kind.BUS_SPLIT, IEEE118.busIndex("49"), section)))
                .only();
        assertEquals(
                List.of("bus_split:49@0-39", "70 71 75 76", false),
                List.of(brief(found), found.detail(), found.applied()));
    }

    @Test
    void aClusterThatNothingExplainsIsOneFinding() {
        Batch batch = Batch.of(FieldJob.Kind.SCADA);
        Random random = new Random(1);
        for (int i : Ints.where(batch.meters.size(), k -> batch.meters.get(k).bus() == IEEE118.busIndex("49"))) {
            double offset = batch.meters.get(i).sigma() * random.nextDouble(-30, 30);
            batch.frames.forEach(frame -> frame[i] += offset);
        }
        Finding found = batch.only();
        assertEquals(List.of("unexplained:49@0-39", false), List.of(brief(found), found.applied()));
    }

    @ParameterizedTest
    @ValueSource(doubles = {180, -120, 10})
    void aCurrentThatIsTurnedHasAnOffsetAndNoScale(double degrees) {
        Batch batch = Batch.of(FieldJob.Kind.PMU);
        int angle = IntStream.range(0, batch.meters.size())
                .filter(i -> batch.meters.get(i).type() == MeterType.IA
                        && batch.meters.get(i).branch() == IEEE118.branchIndex("8"))
                .findFirst()
                .orElseThrow();
        batch.frames.forEach(frame -> frame[angle] = Quantities.wrap(frame[angle] + degrees));
        Finding found = batch.only();
        assertEquals("meter_offset:" + batch.meters.get(angle).id() + "@0-39", brief(found));
        assertEquals(0, Quantities.wrap(found.size() - degrees), Math.min(2, 4 * found.sizeStd()));
    }

    @Test
    void aMeterIsStuckIfItStandsFarLongerThanADeadbandHolds() {
        Batch batch = Batch.of(FieldJob.Kind.SCADA);
        int power = batch.meter(MeterType.P, "49");
        double value = batch.frames.get(0)[power] + 15 * batch.meters.get(power).sigma();
        batch.frames.subList(4, FRAMES).forEach(frame -> frame[power] = value);
        assertEquals("meter_stuck:" + batch.meters.get(power).id() + "@4-39", brief(batch.only()));
    }

    @Test
    void sigmasThatAreTooSmallAreSaidAndAllowedFor() {
        Batch batch = Batch.of(FieldJob.Kind.SCADA, "branch_open:37@9");
        List<Meter> boastful = batch.meters.stream()
                .map(m -> new Meter(m.id(), m.type(), m.bus(), m.branch(), m.sigma() / 4))
                .toList();
        Diagnosis diagnosis = new Batch(boastful, batch.frames, prepared(boastful)).diagnosis();
        assertTrue(diagnosis.warnings().get(0).startsWith("The sigmas are too small"));
        assertEquals(
                List.of("branch_open:37@9-39"),
                diagnosis.findings().stream().map(FieldCausesTest::brief).toList());
    }

    @Test
    void aModelThatIsWrongEverywhereIsSaidAndNotCorrected() {
        Diagnosis diagnosis = Batch.of(FieldJob.Kind.PMU, 0.3, 1, List.of()).diagnosis();
        assertTrue(
                diagnosis.warnings().toString().contains("fits badly everywhere"),
                diagnosis.warnings().toString());
        assertEquals(
                List.of(),
                diagnosis.findings().stream().filter(Finding::applied).toList());
    }

    /** Bus 117 hangs on one line, and is seen by that line's flow and by its own injection. */
    @Test
    void aFrameWhoseGapsNeedTheFaultyMeterKeepsIt() {
        int leaf = IEEE118.busIndex("117");
        List<Meter> meters = Placement.scada(new Topology(IEEE118));
        List<double[]> frames = Scene.measured(IEEE118, meters, 0).frames(12);
        int[] seeing = Ints.where(
                meters.size(), i -> meters.get(i).bus() == leaf || meters.get(i).bus() == IEEE118.busIndex("12"));
        int voltmeter = Arrays.stream(seeing)
                .filter(i -> meters.get(i).bus() == leaf && meters.get(i).type() == MeterType.VM)
                .findFirst()
                .orElseThrow();
        int power = Arrays.stream(seeing)
                .filter(i -> meters.get(i).bus() == leaf && meters.get(i).type() == MeterType.P)
                .findFirst()
                .orElseThrow();
        frames.forEach(frame -> frame[voltmeter] *= 1.1);
        Arrays.stream(seeing).filter(i -> i != voltmeter && i != power).forEach(i -> frames.get(6)[i] = Double.NaN);
        Batch batch = new Batch(meters, frames, StateEstimator.prepare(IEEE118, meters));
        List<GridEstimate> corrected = Scene.batch(batch.estimator.corrected(List.of(batch.only())), frames);
        assertEquals(
                List.of(Status.OK, false, true),
                List.of(
                        corrected.get(6).status(),
                        corrected.get(6).notes().contains("corrected"),
                        corrected.get(7).notes().contains("corrected")));
    }
}
