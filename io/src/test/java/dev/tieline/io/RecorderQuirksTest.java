package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** COMTRADE as recorders really write it. */
class RecorderQuirksTest {
    private static final String CHANNELS = "1,X_NORTH_V,Pm,NORTH,%s,1,0,0,0,9\n2,X_SOUTH_V,Pm,SOUTH,kV,1,0,0,0,9\n";

    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();

    private static String config(String year, String unit, String digitals, String rates, String end) {
        long count = digitals.lines().count();
        return "a,b" + year + "\n" + (2 + count) + ",2A," + count + "D\n" + CHANNELS.formatted(unit) + digitals + "50\n"
                + rates + "\n03/03/2026,10:00:00.0\n03/03/2026,10:00:00.0\n" + end;
    }

    /** Each frame as its time of day and its values, with the voltages in kV. */
    private List<String> read(String config, byte[] data) throws IOException {
        Measurements measurements = Measurements.read(
                Files.writeString(
                        dir.resolve("m.csv"),
                        "id,type,bus,branch,sigma,unit\nX_NORTH_V,vm,10,,1,kV\nX_SOUTH_V,vm,25,,1,kV\n"
                                + (config.contains("CB1") ? "CB1,status,10,1,,\n" : "")),
                Samples.network());
        Files.write(dir.resolve("r.dat"), data);
        List<String> found = new ArrayList<>();
        try (Frames frames = Frames.open(
                Files.writeString(dir.resolve("r.cfg"), config),
                measurements,
                ReadOptions.defaults().withWarnings(warnings::add))) {
            frames.forEachRemaining(frame ->
                    found.add(frame.label().substring(11).replace("000", "")
                            + IntStream.range(0, frame.readings().length)
                                    .mapToObj(i -> " " + (float) (frame.readings()[i] / measurements.unitFactor(i)))
                                    .collect(Collectors.joining())
                                    .replace(".0", "")
                                    .replace("NaN", "-")));
        }
        return found;
    }

    private List<String> read(String config, String data) throws IOException {
        return read(config, data.getBytes(StandardCharsets.US_ASCII));
    }

    private static String ascii(String year, String unit, String digitals, String rates) {
        return config(year, unit, digitals, rates, "ASCII\n");
    }

    @ParameterizedTest
    @CsvSource({"Volts,7", "VOLT,7", "Kilovolts,7000", "V rms,7", "furlongs,-"})
    void aUnitIsAppliedOrNamed(String unit, String kv) throws IOException {
        assertEquals(List.of("10:00:00. " + kv + " 2"), read(ascii(",1999", unit, "", "1\n50,1"), "1,0,7000,2\n"));
        assertEquals(kv.equals("-"), warnings.toString().contains(unit));
    }

    @Test
    void aStatusHoldsForTheChannelsOfItsCircuitAndABreakerIsRead() throws IOException {
        assertEquals(
                List.of("10:00:00. 1 - 1"),
                read(ascii(",1999", "kV", "1,SOUTH:SYNC,SD,,0\n2,CB1,,,0\n", "1\n50,1"), "1,0,1,2,1,1\n"));
        assertEquals(
                List.of("10:00:00. - 2"),
                read(ascii(",1999", "kV", "1,DTVLD,SF,NORTH,0\n2,DTVLD,SF,SOUTH,0\n", "1\n50,1"), "1,0,1,2,1,0\n"));
    }

    @Test
    void missingValuesWordsAndSamplesLoseNothingElse() throws IOException {
        assertEquals(
                List.of("10:00:00. 1 -", "10:00:00.080 - 2"),
                read(ascii("", "kV", "", "1\n50,5"), "1,,1,999999\n5,,fail,2\n"));
    }

    @Test
    void timesWrapAndHaveTheirZone() throws IOException {
        assertEquals(
                List.of("11:11:34.960-05:30 1 2", "11:11:34.980-05:30 1 2"),
                read(
                        config(",2013", "kV", "", "0\n0,2", "ASCII\n1\n-5h30,x\nF,0\n"),
                        "1,4294960000,1,2\n2,12704,1,2\n"));
        assertTrue(warnings.toString().contains("clock is not locked"), warnings.toString());
    }

    @Test
    void paddingIsNoSample() throws IOException {
        byte[] data = new byte[128];
        Arrays.fill(data, (byte) 0x1a);
        ByteBuffer.wrap(data)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(1)
                .putInt(0)
                .putShort((short) 1)
                .putShort((short) 2);
        assertEquals(List.of("10:00:00. 1 2"), read(config(",1999", "kV", "", "1\n50,1", "BINARY\032\032"), data));
    }

    @Test
    void waveformsAreKnownByTheirTimes() {
        Samples.assertRefused(() -> read(ascii(",1999", "kV", "", "0\n0,2"), "1,0,1,2\n2,250,1,2\n"), 0, "waveforms");
    }
}
