package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Exports as historians write them, and the rows that set the network. */
class HistorianTest {
    private static final double NONE = Double.NaN;

    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();
    private final ReadOptions options = ReadOptions.defaults().withWarnings(warnings::add);

    private Measurements meters(String more) throws IOException {
        return Measurements.read(
                Files.writeString(
                        dir.resolve("m.csv"),
                        "id,type,bus,branch,value,sigma,unit\nA_V,vm,10,,,0.01,\n" + more + "B_P,p,25,,,1,MW\n"),
                Samples.network(),
                options);
    }

    /** Each frame as its label and its values, with the power in MW. */
    private List<String> read(String more, ReadOptions with, String text) throws IOException {
        Measurements measurements = meters(more);
        List<String> found = new ArrayList<>();
        try (Frames frames = Frames.open(Files.writeString(dir.resolve("f.csv"), text), measurements, with)) {
            frames.forEachRemaining(frame -> found.add(frame.label()
                    + IntStream.range(0, frame.readings().length)
                            .mapToObj(i -> " " + (float) (frame.readings()[i] / measurements.unitFactor(i)))
                            .collect(Collectors.joining())
                            .replace(".0", "")
                            .replace("NaN", "-")));
        }
        return found;
    }

    private List<String> read(String text) throws IOException {
        return read("", options, text);
    }

    private ReadOptions everyMinute() {
        return options.withEvery(Duration.ofMinutes(1));
    }

    private void assertWarned(String words) {
        assertEquals(
                1, warnings.stream().filter(warning -> warning.contains(words)).count(), warnings.toString());
    }

    private static final String BY_TAG = """
Tag,Timestamp,Value,Quality
A_V,2025-03-03 10:00:59.999,1,Good
A_V,2025-03-03 10:00:10,7,Good
A_V,2025-03-03 10:05:00,2,Good
B_P,2025-03-03 10:01:30,3,Good
B_P,2025-03-03 10:02:00,4,Bad
B_P,2025-03-03 10:05:01,5,Good
""";

    @Test
    void eachIntervalHasTheLastValuesUntilABadOneOrTheirAge() throws IOException {
        assertEquals(
                List.of(
                        "2025-03-03 10:00:00 1 -",
                        "2025-03-03 10:01:00 1 3",
                        "2025-03-03 10:02:00 1 -",
                        "2025-03-03 10:05:00 2 5"),
                read("", everyMinute(), BY_TAG));
        assertEquals(List.of(), warnings);
        assertEquals(
                "2025-03-03 10:02:00 - -",
                read("", options.withEvery(Duration.ofMinutes(1), Duration.ofSeconds(90)), BY_TAG)
                        .get(2));
    }

    @Test
    void withoutIntervalsTheTimesAreBlamed() throws IOException {
        assertEquals(
                6,
                read("C,vm,25,,,1,\n", options, BY_TAG + "C,2025-03-03 10:05:00,1,Good\n")
                        .size());
        assertWarned("their own times: '2025-03-03 10:00:10' has 1 of the 3");
    }

    @Test
    void timesAreInstantsAndDatesKeepOneOrder() throws IOException {
        assertEquals(
                List.of("2025-03-03T11:00:00+01:00 1 2"),
                read(
                        "",
                        everyMinute(),
                        "tag,time,value\nA_V,2025-03-03T11:00:05+01:00,1\nB_P,2025-03-03T10:00:09Z,2\n"));
        assertEquals(
                List.of("2025-03-12 23:59:00 1 -", "2025-03-13 00:00:00 1 2"),
                read("", everyMinute(), "tag,date,time,value\nA_V,12/03/2025,23:59:30,1\nB_P,13/03/2025,00:00:10,2\n"));
        assertEquals(
                List.of("2025-03-14T12:00:00 1 -", "2025-03-14T12:01:00 1 2"),
                read("", everyMinute(), "tag,time,value\nA_V,45730.5,1\nB_P,45730.50069444,2\n"));
        assertEquals(List.of(), warnings);
        Samples.assertRefused(() -> read("", everyMinute(), "time,A_V,B_P\nmorning,1,2\n"), 2, "no time");
    }

    @Test
    void aSparseWideFileAndADevicesStatusHoldToo() throws IOException {
        assertEquals(
                List.of("0 1 -", "60 1 2", "120 - 2"),
                read("", everyMinute(), "time,A_V,B_P\n1,1,\n61,,2\n121,Comm Fail,\n"));
        assertEquals(
                List.of("0 - 2", "60 - 2", "120 3 2"),
                read(
                        "",
                        everyMinute(),
                        "time,tag,value\n1,A:SELS,8192\n2,A_V,1\n2,B_P,2\n70,A_V,1\n121,A:SELS,0\n122,A_V,3\n"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "DataQuality|Good|Bad",
                "Data Quality|Good (non-specific)|Bad_NoCommunication",
                "QualityCode|good|Uncertain_LastUsableValue",
                "IsGood|TRUE|FALSE",
                "Questionable|0|1",
                "Substituted|false|true",
                "Quality|Good|Good_LocalOverride",
                "OPCQuality|192|24",
                "Validity|valid|whatever"
            })
    void qualityColumnsAreHonoured(String name, String good, String bad) throws IOException {
        assertEquals(
                List.of("5 1 -"),
                read("[Data]\nTagname,TimeStamp,Value," + name + "\nA_V,5,1," + good + "\nB_P,5,2," + bad + "\n"));
        assertEquals(
                List.of("5 1 -"),
                read("Time,A_V,A_V." + name + ",B_P,B_P." + name + "\n5,1," + good + ",2," + bad + "\n"));
    }

    @Test
    void aUnitIsAppliedAndAnyOtherColumnNamed() throws IOException {
        assertEquals(
                List.of("5 1 2", "6 1 -"),
                read("tag,time,value,unit,source\nA_V,5,1,pu,x\nB_P,5,2000,kW,x\nA_V,6,1,,x\nB_P,6,2,horsepower,x\n"));
        assertWarned("columns are ignored: 'source'");
        assertWarned("'horsepower'");
    }

    @Test
    void aWordLosesOneReadingAndRowsOfWordsAreNoFrames() throws IOException {
        assertEquals(
                List.of("0.1 1 2", "0.2 - 3", "0.3 1 -"),
                read(
                        "Time,A_V,B_P\nT,VPM,P\n,-,-\nsec,pu,kW\n,Bus 1 voltage,Bus 2 power\n0.1,1,2000\n0.2,I/O Timeout,3000\n0.3,1,Comm Fail\n"));
        assertWarned("is not a number");
    }

    @Test
    void aVendorsStatusHoldsForItsDevice() throws IOException {
        assertEquals(List.of("5 1 -"), read("Timestamp,[1] A_V,[2] B_P,[3] A:ABBS,[4] B:ABBS\n5,1,2,0,8192\n"));
    }

    private static final String CONTROLS = "br,status,10,1,OPEN,,\ntp,tap,,2,,,\nsh,shunt_b,31,,20,,Mvar\n";

    @Test
    void controlsFollowTheMetersWhateverTheirRows() throws IOException {
        Measurements measurements = meters(CONTROLS);
        assertEquals(
                List.of("br STATUS 0", "tp TAP 1", "sh SHUNT_B 2"),
                measurements.controls().stream()
                        .map(c -> c.id() + " " + c.kind() + " " + c.element())
                        .toList());
        assertArrayEquals(
                new double[] {NONE, NONE, 0, NONE, 20 / measurements.network().baseMva()},
                measurements.values(),
                1e-15);
        assertEquals(
                List.of("5 1 2 1 1.5 -", "6 1 2 - - 3"),
                read(CONTROLS, options, "time,br,tp,sh,A_V,B_P\n5,Closed,1.5,,1,2\n6,2,17,3,1,2\n"));
        assertWarned("line 3: in frame '6', br is 2.0");
        assertWarned("needs the unit step");
        try (Frames array = Frames.open(
                Files.write(dir.resolve("f.npy"), Samples.npy("<f8", false, "(1, 5)", 1, 0, 1.5, 0, 0)),
                measurements)) {
            assertArrayEquals(new double[] {1, 0, 0, 1.5, 0}, array.next().readings());
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "x,status,10,,,,|names no branch",
                "x,shunt_b,10,1,,,|stands at a bus",
                "x,tap,10,1,3,,step|no such steps",
                "x,status,10,1,1,0.01,|with a sigma",
                "x,status,10,1,5,,|1 for closed",
                "x,shift,10,1,5,,MW|does not fit",
                "x,status,25,1,,,|not where the row puts"
            })
    void aFaultyControlIsRefusedByLine(String row, String cause) {
        Samples.assertRefused(() -> meters(row + "\n"), 3, cause);
    }
}
