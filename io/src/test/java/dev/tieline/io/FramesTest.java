package dev.tieline.io;

import static dev.tieline.io.Samples.assertRefused;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The time series that users bring, for two meters. */
class FramesTest {
    private static final double NAN = Double.NaN;

    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();
    private final List<String> labels = new ArrayList<>();

    private double[] read(byte[] content) throws IOException {
        Measurements two = Measurements.read(
                Files.writeString(dir.resolve("m.csv"), "id,type,bus,sigma\nPMU:V,vm,10,1\nPMU:A,va,10,1\n"),
                Samples.network());
        DoubleStream.Builder values = DoubleStream.builder();
        try (Frames frames = Frames.open(
                Files.write(dir.resolve("frames"), content),
                two,
                ReadOptions.defaults().withWarnings(warnings::add))) {
            frames.forEachRemaining(frame -> {
                labels.add(frame.label());
                Arrays.stream(frame.readings()).forEach(values);
            });
        }
        return values.build().toArray();
    }

    private double[] read(String text) throws IOException {
        return read(text.getBytes(StandardCharsets.UTF_8));
    }

    @Test
    void openHistorian() throws IOException {
        assertArrayEquals(
                new double[] {1.01, NAN, NAN, -179.5},
                read(
                        "\"Timestamp\",\"[12] PMU:V\",\"[13] PMU:A\"\r\n03/01/2024 12:00:00.000,1.01,NaN\r\n03/01/2024 12:00:00.033,,-179.5\r\n"));
        assertEquals("03/01/2024 12:00:00.033", labels.get(1));
        assertEquals(List.of(), warnings);
    }

    @Test
    void aTrendingExportWithStatistics() throws IOException {
        assertArrayEquals(
                new double[] {1.012, 2.5, NAN, 3.25},
                read(
                        "Trend: Nord\nPMU:V;1,0;1,1\nStatistik;PMU:V;PMU:A\nMin;1,0;2,5\nMax;1,1;3,25\n\nZeit;PMU:V;PMU:A\n01-Mär-2024 12:00:00,000;1,012;2,5\n01-Mär-2024 12:00:00,033;n. def.;3,25\n"));
    }

    @Test
    void openPdcsLongFormWithTicks() throws IOException {
        assertArrayEquals(
                new double[] {1, 2, 3, NAN, NAN, 6},
                read(
                        "Signal ID,Measurement Key,Timestamp,Value\nab-1,PMU:V,638448912000000000,1\nab-2,PMU:A,638448912000010000,2\nab-1,PMU:V,638448912000333333,3\nab-3,OTHER,638448912000333333,4\nab-2,PMU:A,638448912000666667,6\n"));
        assertTrue(warnings.get(0).contains("'ab-3'"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "2024-02-29T23:59:59.999Z|2024-03-01 01:00:00+01:00|2024-03-01T00:00:00.033",
                "2/29/2024 11:59:59.999 PM|3/1/2024 12:00:00 AM|3/1/2024 12:00:00.034 AM",
                "29.02.2024 23:59:59,999|01.03.2024 00:00:00|1. März 2024 00:00:00,033",
                "1709251199.999|1709251200000|1709251200033000",
                "9|9.0|10",
                "first|first|second"
            })
    void longRowsFindTheirFrameInAnyOrder(String early, String alike, String late) throws IOException {
        assertArrayEquals(
                new double[] {1, 2, 3, 4},
                read("time;tag;value\n" + early + ";PMU:V;1\n" + late + ";PMU:V;3\n" + alike + ";PMU:A;2\n" + late
                        + ";pmu:a;4\n"));
        assertEquals(List.of(early, late), labels);
    }

    @Test
    void aLongFileThatLostItsMillisecondsIsRefused() {
        assertRefused(() -> read("time,id,value\n12:00:00,PMU:V,1\n12:00:00,PMU:V,2\n"), 3, "second value");
    }

    @Test
    void connectionTesterStatusWords() throws IOException {
        assertArrayEquals(
                new double[] {1, 10, NAN, NAN, 3, 30, NAN, NAN},
                read("Timestamp,Status,PMU:A,PMU:V\na,0000,10,1\nb,2000,20,2\nc,0FFF,30,3\nd,C000,40,4\n"));
        assertArrayEquals(new double[] {1, NAN}, read("t,North Status,PMU:V,South Status,PMU:A\na,0,1,8000,2\n"));
    }

    @Test
    void repeatedTimestampsKeepEveryRow() throws IOException {
        assertArrayEquals(
                new double[] {1, 2, 3, 4, 3, 4},
                read("t,PMU:V,PMU:A\n12:00,1,2\n12:00,3,4\nt,PMU:V,PMU:A\n12:00,3,4\n"));
    }

    @Test
    void aBadCellOrRowIsMissingAndStopsNothing() throws IOException {
        assertArrayEquals(new double[] {1, NAN, 3, 4, NAN, NAN}, read("t,PMU:V,PMU:A\n0,1,oops\n1,3,4\n2,5"));
        assertTrue(
                warnings.get(0).contains("line 2: 'oops'")
                        && warnings.get(1).contains("line 4")
                        && warnings.get(1).contains("truncated"),
                warnings.toString());
    }

    @Test
    void columnsThatDoNotFitAreNamed() throws IOException {
        assertArrayEquals(new double[] {1, NAN}, read("t,PMU:V,PMU:B\n0,1,2\n"));
        assertTrue(warnings.get(0).contains("'PMU:A'") && warnings.get(1).contains("'PMU:B'"));
        assertRefused(() -> read("t,PMU:V,pmu:v\n0,1,2\n"), 1, "two columns");
        assertRefused(() -> read("t,a,b\n0,1,2\n"), 1, "no line is a header");
        assertRefused(() -> read("t,PMU:V,PMU:A\n"), 0, "no frames");
        assertRefused(() -> read("t;PMU:V;PMU:A\n0;1,234;2\n"), 2, "thousands separator");
    }

    @Test
    void numpyInEitherWidthAndOrder() throws IOException {
        double[] expected = {1, 2, 3, 4, 5, NAN};
        for (String type : List.of("<f8", "<f4", ">f8")) {
            assertArrayEquals(expected, read(Samples.npy(type, false, "(3, 2)", expected)));
            assertArrayEquals(expected, read(Samples.gzip(Samples.npy(type, false, "(3, 2)", expected))));
            assertArrayEquals(expected, read(Samples.npy(type, true, "(3, 2)", 1, 3, 5, 2, 4, NAN)));
        }
        assertRefused(() -> read(Samples.npy("<f8", false, "(2, 3)", expected)), 0, "Transpose");
        assertRefused(() -> read(Samples.npy("<i8", false, "(3, 2)", expected)), 0, "not a table of real numbers");
        assertRefused(() -> read(Samples.npy("<f8", false, "(999999999999, 2)", expected)), 0, "truncated");
    }

    @Test
    void aRowOfUnitsIsNoFrame(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(
                folder.resolve("units.csv"), Samples.text("wide.csv").replaceFirst("\n", "\n,,pu,deg,-,-,-,-,-\n"));
        List<String> warnings = new ArrayList<>();
        try (Frames frames =
                Frames.open(file, Samples.measurements(), ReadOptions.defaults().withWarnings(warnings::add))) {
            assertEquals(1.02, frames.next().readings()[0]);
        }
        assertEquals(List.of(), warnings);
    }

    @Test
    void aRecycledFrameLendsItsArrayAndNoneOfItsValues() throws IOException {
        Measurements two = Measurements.read(
                Files.writeString(dir.resolve("m.csv"), "id,type,bus,sigma\na,vm,10,1\nb,va,10,1\n"),
                Samples.network());
        try (Frames frames = Frames.open(Files.writeString(dir.resolve("f.csv"), "t,a,b\n0,1,2\n1,,3\n"), two)) {
            Frame first = frames.next();
            frames.recycle(first);
            double[] second = frames.next().readings();
            assertSame(first.readings(), second);
            assertArrayEquals(new double[] {NAN, 3}, second);
        }
    }
}
