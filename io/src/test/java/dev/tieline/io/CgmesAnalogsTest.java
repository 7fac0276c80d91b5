package dev.tieline.io;

import static dev.tieline.io.CgmesText.object;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a file says of a value's source, quality, time, unit or phase is applied, or named in a warning. */
class CgmesAnalogsTest {
    private static final String NOON = "2026-01-01T12:00:00Z";

    @TempDir
    Path dir;

    private final StringBuilder objects = new StringBuilder();
    private final List<String> warnings = new ArrayList<>();
    private final Map<String, Double> values = new HashMap<>();
    private int count;

    private static String[] with(String[] more, String... first) {
        return Stream.concat(Stream.of(first), Stream.of(more)).toArray(String[]::new);
    }

    private void analog(String id, String type, String terminal, String... more) {
        objects.append(object(
                "Analog", id, with(more, "Measurement.measurementType=" + type, "Measurement.Terminal=#" + terminal)));
    }

    /** Returns the value's id. */
    private String value(String analog, Object value, String... more) {
        String id = "value" + count++;
        objects.append(
                object("AnalogValue", id, with(more, "AnalogValue.Analog=#" + analog, "AnalogValue.value=" + value)));
        return id;
    }

    /** A flow of so many MW. */
    private String power(String id, Object value, String... more) {
        analog(id, "ThreePhaseActivePower", "T1");
        return value(id, value, more);
    }

    private void phase(String id, String type, String terminal, String phases, Object value) {
        analog(id, type, terminal, "Measurement.phases=%PhaseCode." + phases);
        value(id, value);
    }

    private void unit(String id, String type, String multiplier, String symbol, double value) {
        analog(
                id,
                type,
                "T1",
                "Measurement.unitMultiplier=%UnitMultiplier." + multiplier,
                "Measurement.unitSymbol=%UnitSymbol." + symbol);
        value(id, value);
    }

    private void quality(String value, String mark) {
        objects.append(object(
                "MeasurementValueQuality",
                value + "q",
                "MeasurementValueQuality.MeasurementValue=#" + value,
                "Quality61850." + mark));
    }

    private static String at(String time) {
        return "MeasurementValue.timeStamp=" + time;
    }

    private String from(String source) {
        String id = "origin" + count++;
        objects.append(object("MeasurementValueSource", id).replace(id + " name", source));
        return "MeasurementValue.MeasurementValueSource=#" + id;
    }

    private void read() throws IOException {
        Measurements found = Measurements.readFromGrid(
                CgmesText.write(dir, -150, true, objects.toString()),
                ReadOptions.defaults().withWarnings(warnings::add));
        for (int k = 0; k < found.meters().size(); k++) {
            values.put(found.meters().get(k).id(), found.values()[k]);
        }
    }

    private List<String> about(String id) {
        return warnings.stream()
                .filter(warning -> List.of(warning.substring(warning.lastIndexOf(": ") + 2, warning.length() - 1)
                                .split(", "))
                        .contains(id))
                .toList();
    }

    private void assertQuiet(String id, double expected) {
        assertEquals(expected, values.get(id), 1e-9, id);
        assertEquals(List.of(), about(id));
    }

    private void assertNamed(String id, double expected, String remark) {
        assertEquals(expected, values.get(id), 1e-9, id);
        assertTrue(about(id).toString().contains(remark), id + warnings);
    }

    private void assertLeftOut(String id, String reason) {
        assertFalse(values.containsKey(id), id);
        assertTrue(about(id).toString().contains(reason), id + warnings);
    }

    @Test
    void onlyMeasuredValuesCount() throws IOException {
        List<String> others = List.of("Forecasted", "Estimated", "Calculated", "Allocated", "Operator", "PowerFlow");
        for (String source : others) {
            power("beside" + source, 10, from("SCADA"), at(NOON));
            value("beside" + source, 70, from(source), at("2026-01-01T12:05:00Z"));
            power(source, 70, from(source));
        }
        power("link", 10, from("CCLink"));
        power("odd", 10, from("Gateway 7"));
        power("both", 10, from("Operator's SCADA"), at(NOON));
        value("both", 70, from("Gateway 7"), at("2026-01-01T12:05:00Z"));
        read();
        for (String source : others) {
            assertQuiet("beside" + source, 0.1);
            assertNamed(source, Double.NaN, "no measured value");
        }
        assertQuiet("link", 0.1);
        assertQuiet("both", 0.1);
        assertNamed("odd", 0.1, "'gateway 7'");
    }

    @Test
    void everyMarkOfBadQualityLosesTheValue() throws IOException {
        List<String> flags = List.of(("badReference estimatorReplaced failure oldData operatorBlocked oscillatory"
                        + " outOfRange overFlow suspect test")
                .split(" "));
        for (String flag : flags) {
            quality(power(flag, 10), flag + (flag.length() % 2 == 0 ? "=1" : "=true"));
        }
        quality(power("clear", 10), "oldData=0");
        quality(power("good", 10), "validity=%Validity.GOOD");
        quality(power("doubt", 10), "validity=%Validity.QUESTIONABLE");
        quality(power("typed", 10), "source=%Source.SUBSTITUTED");
        power("inverse", 10, "MeasurementValue.MeasurementValueQuality=#Q");
        objects.append(object("MeasurementValueQuality", "Q", "Quality61850.validity=%Validity.INVALID"));
        power("failed", 10, at("2026-01-01T11:59:00Z"));
        quality(value("failed", 0, at(NOON)), "failure=true");
        power("word", "high");
        power("accurate", 10, "MeasurementValue.sensorAccuracy=2");
        read();
        flags.forEach(flag -> assertNamed(flag, Double.NaN, "the quality " + flag));
        assertQuiet("clear", 0.1);
        assertQuiet("good", 0.1);
        assertNamed("doubt", Double.NaN, "QUESTIONABLE");
        assertNamed("typed", Double.NaN, "SUBSTITUTED");
        assertNamed("inverse", Double.NaN, "INVALID");
        assertNamed("failed", Double.NaN, "failure");
        assertNamed("word", Double.NaN, "no number");
        assertNamed("accurate", 0.1, "sensorAccuracy");
    }

    @Test
    void timesAreInstants() throws IOException {
        Map<String, String> earlier =
                Map.of("east", "2026-01-01T12:30:00+01:00", "basic", "2026-01-01T13:00:00+0530", "whole", NOON);
        earlier.forEach((id, time) -> {
            power(id, 70, at(time));
            value(id, 10, at("2026-01-01T12:00:00.5Z"));
        });
        power("west", 10, at("2026-01-01T07:00:01-05:00"));
        value("west", 70, at(NOON));
        power("bare", 10, at("2026-01-01T12:00:01"));
        value("bare", 70, at(NOON));
        power("garbled", 10, at("noon"));
        power("half", 10, at(NOON));
        value("half", 70, at("soon"));
        power("tied", 10, at(NOON));
        value("tied", 70, at("2026-01-01T13:00:00+01:00"));
        power("untimed", 10);
        value("untimed", 70);
        power("old", 10, at("2026-01-01T11:00:00Z"));
        power("stale", 10, at("2025-12-01T12:00:00Z"));
        power("future", 10, at("2036-01-01T12:00:00Z"));
        read();
        earlier.keySet().forEach(id -> assertQuiet(id, 0.1));
        assertQuiet("west", 0.1);
        assertNamed("bare", 0.1, "taken for UTC");
        assertNamed("garbled", 0.1, "cannot be read");
        assertNamed("half", 0.1, "passed over");
        assertNamed("tied", Double.NaN, "which is the newest");
        assertNamed("untimed", Double.NaN, "which is the newest");
        assertNamed("old", 0.1, "over 15 minutes");
        assertNamed("stale", Double.NaN, "over a day");
        assertNamed("future", Double.NaN, "over a day");
    }

    @Test
    void thePhasesOfAPowerAddUp() throws IOException {
        phase("a", "ActivePower", "T1", "A", 9);
        phase("b", "ActivePower", "T1", "BN", 10);
        phase("c", "ThreePhaseActivePower", "T1", "C", 12);
        phase("all", "ActivePower", "T1", "ABCN", 30);
        phase("lone", "ReactivePower", "T1", "B", 2);
        phase("d", "ActivePower", "T2", "A", 9);
        phase("e", "ActivePower", "T2", "C", 11);
        phase("either", "ThreePhaseReactivePower", "T2", "A", 6);
        phase("pair", "ActivePower", "T2", "AB", 20);
        for (String phase : List.of("A", "B", "C")) {
            phase("load" + phase, "ActivePower", "TC2", phase, 5);
        }
        read();
        assertQuiet("a+b+c", 0.31);
        assertQuiet("all", 0.3);
        assertQuiet("loadA+loadB+loadC", -0.15);
        assertNamed("lone", 0.06, "scaled to three");
        assertNamed("d+e", 0.3, "scaled to three");
        assertLeftOut("either", "name one");
        assertLeftOut("pair", "phases AB");
    }

    @Test
    void voltagesCurrentsAndAnglesGoByTheirPhases() throws IOException {
        double kv = 110 / Math.sqrt(3);
        phase("neutral", "Voltage", "T1", "CN", kv);
        phase("high", "Voltage", "T1", "AN", 1.4 * kv);
        phase("one", "Voltage", "T1", "B", kv);
        phase("pair", "Voltage", "T1", "AB", 55);
        phase("ground", "PhaseVoltage", "T1", "ABC", kv);
        phase("between", "PhaseVoltage", "T1", "A", 110);
        phase("against", "LineToLineVoltage", "T1", "AN", kv);
        phase("star", "Voltage", "T1", "N", 1);
        phase("return", "Current", "T1", "N", 3);
        phase("delta", "PhaseCurrent", "T1", "BC", 3);
        phase("angle", "Angle", "T1", "A", 4);
        phase("lagging", "Angle", "T1", "B", -116);
        objects.append(
                object("Analog", "amps", "Measurement.measurementType=PhaseCurrent", "Measurement.ACDCTerminal=#T1"));
        value("amps", 100);
        read();
        List.of("neutral", "one", "ground").forEach(id -> assertQuiet(id, 1));
        assertQuiet("high", 1.4);
        assertQuiet("pair", 0.5);
        assertNamed("between", 1, "line-to-line voltages by their size");
        assertNamed("against", 1, "line-to-neutral voltages by their size");
        assertQuiet("angle", 4);
        assertQuiet("amps", Math.sqrt(3) * 0.11);
        List.of("star", "return", "delta", "lagging").forEach(id -> assertLeftOut(id, "read the phases"));
    }

    @Test
    void unitsAndDirectionsAreAppliedOrNamed() throws IOException {
        unit("watts", "ActivePower", "none", "W", 1e7);
        unit("radians", "Angle", "m", "rad", 100);
        unit("apparent", "ActivePower", "M", "VA", 10);
        unit("crossed", "ReactivePower", "M", "W", 10);
        unit("relative", "Voltage", "none", "none", 1.02);
        unit("huge", "ActivePower", "mega", "W", 10);
        analog("bare", "ActivePower", "T1", "Measurement.unitSymbol=%UnitSymbol.W");
        value("bare", 10);
        Map.of("zero", "0", "one", "1", "padded", " false ", "word", "no").forEach((id, inwards) -> {
            analog(id, "ActivePower", "T1", "Analog.positiveFlowIn=" + inwards);
            value(id, 10);
        });
        objects.append(object("Analog", "untyped", "Measurement.Terminal=#T1"));
        read();
        assertQuiet("watts", 0.1);
        assertQuiet("radians", Math.toDegrees(0.1));
        List.of("apparent", "crossed", "relative").forEach(id -> assertLeftOut(id, "does not fit"));
        assertLeftOut("huge", "multiplier mega");
        assertNamed("bare", 0.1, "without a multiplier");
        assertQuiet("zero", -0.1);
        assertQuiet("one", 0.1);
        assertQuiet("padded", -0.1);
        assertLeftOut("word", "positiveFlowIn");
        assertLeftOut("untyped", "read no voltage");
    }
}
