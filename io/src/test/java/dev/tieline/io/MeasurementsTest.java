package dev.tieline.io;

import static dev.tieline.io.Samples.assertRefused;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.tieline.grid.Meter;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MeasurementsTest {
    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();
    private final ReadOptions options = ReadOptions.defaults().withWarnings(warnings::add);

    private Measurements read(String text) throws IOException {
        return Measurements.read(Files.writeString(dir.resolve("m.csv"), text), Samples.network(), options);
    }

    /** A file as some program might save it. */
    private static byte[] saved(String text, Random random) throws IOException {
        String separator = List.of(",", ";", "\t", "|").get(random.nextInt(4));
        boolean quoted = random.nextBoolean();
        boolean comma = random.nextBoolean() && (quoted || !separator.equals(","));
        String padding = quoted || random.nextBoolean() ? "" : " ";
        StringBuilder out = new StringBuilder(random.nextBoolean() ? "Export, March\n\n" : "");
        String extra = random.nextBoolean() ? ",note" : "";
        for (String line : text.replaceFirst(
                        "id,type,bus|time,status|bus,area",
                        random.nextBoolean()
                                ? "$0"
                                : text.substring(0, text.indexOf(',')).toUpperCase(Locale.ROOT)
                                        + text.replaceFirst("(?s)^\\w+(,type,bus|,status|,area).*", "$1")
                                                .toUpperCase(Locale.ROOT))
                .split("\n")) {
            out.append(Arrays.stream((line + extra).split(",", -1))
                            .map(cell -> comma && cell.matches("[-\\d.]+") ? cell.replace('.', ',') : cell)
                            .map(cell -> quoted ? '"' + cell + '"' : padding + cell)
                            .collect(Collectors.joining(separator)))
                    .append(random.nextInt(5) == 0 ? "\n" + separator + "\n" : "\n");
        }
        String charset = List.of("UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "X-UTF-32BE-BOM", "windows-1252")
                .get(random.nextInt(6));
        byte[] bytes = out.toString()
                .replace("\n", List.of("\n", "\r\n", "\r").get(random.nextInt(3)))
                .getBytes(charset);
        return random.nextInt(4) == 0 ? Samples.gzip(bytes) : bytes;
    }

    @Property(tries = 150, seed = "1")
    void anyWayOfSavingGivesTheCleanFilesContent(@ForAll long seed) throws IOException {
        Path file = Files.createTempFile("tieline", ".csv");
        Random random = new Random(seed);
        Measurements clean = Samples.measurements();
        Measurements found = Measurements.read(
                Files.write(file, saved(Samples.text("meters.csv"), random)), Samples.network(), options);
        assertEquals(clean.meters(), found.meters());
        assertArrayEquals(clean.values(), found.values());
        assertEquals(
                List.of("north", "2"),
                BusFiles.areas(Files.write(file, saved(Samples.text("areas.csv"), random)), Samples.network(), options)
                        .names());
        try (Frames frames = Frames.open(Files.write(file, saved(Samples.text("wide.csv"), random)), clean, options)) {
            assertArrayEquals(clean.values(), frames.next().readings());
            assertEquals("2024-03-01 12:00:00.033", frames.next().label());
            assertFalse(frames.hasNext());
        }
        Files.delete(file);
    }

    @ParameterizedTest
    @CsvSource({
        "vm,kV,21,1.05",
        "vm,V,21000,1.05",
        "v_re,kV L-N,11.547005383792516,1",
        "vm,V_ln,11547.005383792516,1",
        "im,A,288.67513459481285,1",
        "i_im,kA,0.28867513459481285,1",
        "p,MW,-2.5,-0.25",
        "q,MVAr,1,0.1",
        "va,rad,3.141592653589793,180",
        "ia,DEG,30,30",
        "p,p.u.,0.3,0.3"
    })
    void unitsApplyToValuesSigmasAndFrames(String type, String unit, double value, double expected) throws IOException {
        Measurements found = read("id,type,bus,value,sigma,unit\na," + type + ",25," + value + ","
                + Math.abs(value) / 100 + "," + unit + "\n");
        assertEquals(expected, found.values()[0], 1e-12);
        assertEquals(Math.abs(expected) / 100, found.meters().get(0).sigma(), 1e-12);
        try (Frames frames = Frames.open(Files.writeString(dir.resolve("f.csv"), "t,a\n0," + value + "\n"), found)) {
            assertEquals(expected, frames.next().readings()[0], 1e-12);
        }
    }

    @Test
    void branchesAreFoundByRowOrByTheirEnds() throws IOException {
        String header = "id,type,bus,branch,to_bus,circuit,sigma\n";
        assertEquals(
                List.of(2, 2, 3),
                read(header + "a,p,10,3.0,,,1\nb,p,25.0,,10,2,1\nc,q,31,,25,,1\n").meters().stream()
                        .map(Meter::branch)
                        .toList());
        assertRefused(() -> read(header + "a,p,10,,25,,1\n"), 2, "2 branches join buses 10 and 25");
        assertRefused(() -> read(header + "a,p,10,,45,,1\n"), 2, "no branch joins");
        assertRefused(() -> read(header + "a,p,10,2,31,,1\n"), 2, "joins buses 10 and 25");
    }

    @Test
    void whatIsAmbiguousIsRefused() throws IOException {
        String header = "id;type;bus;value;sigma;unit\n";
        assertRefused(() -> read(header + "a;p;25;1,234;5;kW\n"), 2, "decimal mark or a thousands separator");
        assertEquals(
                1.234e-4,
                Measurements.read(dir.resolve("m.csv"), Samples.network(), options.withDecimalMark(','))
                        .values()[0],
                1e-18);
        assertRefused(() -> read(header + "a;p;25;1.234;0,5;kW\n"), 2, "decimal mark or a thousands separator");
        assertEquals(0.12345, read(header + "a;p;25;1.234,5;0,5;kW\n").values()[0], 1e-15);
        assertRefused(() -> read("id,type,bus,value,sigma\na,p,25,0,5,0,01\n"), 2, "more cells");
        assertRefused(() -> read(header + "a;p;25;1;5;kV\n"), 2, "does not fit");
        assertRefused(() -> read(header + "a;p;25;0x10;0.5;\n"), 2, "not a number");
        assertRefused(() -> read("id,type,bus,value,Value,sigma\na,p,25,1,2,1\n"), 1, "two columns");
        assertRefused(() -> read("id,type,bus,value\na,p,25,1\n"), 1, "no line is a header");
    }

    @Test
    void limitsAreEnforcedAtOnce() {
        assertRefused(() -> read("x".repeat(1 << 21)), 1, "longer than the limit");
        assertRefused(() -> read("id,type,bus,sigma\n\"" + "x".repeat(1 << 22)), 2, "never closed");
    }

    @Test
    void aGuessedCodePageIsAnnounced() throws IOException {
        Path file = Files.write(dir.resolve("m.csv"), "id,type,bus,sigma\nŁódź,vm,10,1\n".getBytes("windows-1250"));
        assertEquals(
                "Łódź",
                Measurements.read(file, Samples.network(), options.withEncoding(Charset.forName("windows-1250")))
                        .meters()
                        .get(0)
                        .id());
        assertEquals(List.of(), warnings);
        Measurements.read(file, Samples.network(), options);
        assertEquals(1, warnings.size());
    }

    @Test
    void anAreaSpeltInTwoWaysIsRefusedAndAWholeExponentIsRead(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("spelt.csv");
        Files.writeString(file, Samples.text("areas.csv").replace("25,north", "25,North"));
        Samples.assertRefused(
                () -> BusFiles.areas(file, Samples.network(), ReadOptions.defaults()), 3, "only in spelling");
        Files.writeString(file, Samples.text("areas.csv").replace("25,", "2.5E+01,"));
        assertEquals(
                0,
                BusFiles.areas(file, Samples.network(), ReadOptions.defaults()).areaOf(1));
        Files.writeString(file, Samples.text("areas.csv").replace("10,", "1E+01,"));
        Samples.assertRefused(() -> BusFiles.areas(file, Samples.network(), ReadOptions.defaults()), 2, "unknown bus");
    }

    @Property(tries = 40, seed = "1")
    void shortDecimalsAreRoundedAsJavaRoundsThem(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        List<String> cells = Stream.generate(
                        () -> BigDecimal.valueOf(random.nextLong() >> random.nextInt(64), 1 + random.nextInt(16))
                                .toPlainString())
                .limit(50)
                .toList();
        Path file = Files.createTempFile("meters", ".csv");
        try {
            Files.writeString(
                    file,
                    IntStream.range(0, cells.size())
                            .mapToObj(k -> k + ",vm,10,0.01," + cells.get(k) + "\n")
                            .collect(Collectors.joining("", "id,type,bus,sigma,value\n", "")));
            assertArrayEquals(
                    cells.stream().mapToDouble(Double::parseDouble).toArray(),
                    Measurements.read(file, Samples.network()).values());
        } finally {
            Files.delete(file);
        }
    }
}
