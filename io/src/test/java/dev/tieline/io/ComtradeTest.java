package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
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
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ComtradeTest {
    private static final double NAN = Double.NaN;

    /** Each sample's magnitude, angle, and whether its data is flagged; -1 is a missing value. */
    private static final int[][] SAMPLES = {{1000, 100, 0}, {-1, -200, 0}, {1000, 100, 1}};

    @TempDir
    Path dir;

    private final List<String> labels = new ArrayList<>();

    private static String configuration(String type) {
        return "Station,7,2013\r\n19,2A,17D\r\n1,PMU:V1,Pm,,V,0.5,100,0,0,9999,200,1,S\r\n2,PMU:V1,Pa,,Rads,0.001,0,0,0,9999,1,1,P\r\n"
                + IntStream.rangeClosed(1, 16)
                        .mapToObj(k -> k + ",TQ" + k + ",T" + k + ",,0\r\n")
                        .collect(Collectors.joining())
                + "17,PMU:S:DTVLD,SF,,0\r\n60\r\n1\r\n25,3\r\n31/01/2026,10:00:00.500000\r\n31/01/2026,10:00:00.500000\r\n"
                + type + "\r\n1\r\n";
    }

    private static byte[] data(String type) {
        ByteBuffer bytes = ByteBuffer.allocate(999).order(ByteOrder.LITTLE_ENDIAN);
        for (int k = 0; k < SAMPLES.length; k++) {
            int[] s = SAMPLES[k];
            if (type.equals("ASCII")) {
                bytes.put(
                        (k + 1 + ",," + (s[0] < 0 ? 99999 : s[0]) + "," + s[1] + ",1".repeat(16) + "," + s[2] + "\r\n")
                                .getBytes(StandardCharsets.US_ASCII));
                continue;
            }
            bytes.putInt(k + 1).putInt(40_000 * k);
            switch (type) {
                case "BINARY" ->
                    bytes.putShort(s[0] < 0 ? Short.MIN_VALUE : (short) s[0]).putShort((short) s[1]);
                case "BINARY32" ->
                    bytes.putInt(s[0] < 0 ? Integer.MIN_VALUE : s[0]).putInt(s[1]);
                default -> bytes.putFloat(s[0] < 0 ? Float.NaN : s[0]).putFloat(s[1]);
            }
            bytes.putShort((short) -1).putShort((short) s[2]);
        }
        return Arrays.copyOf(bytes.array(), bytes.position());
    }

    private double[] read(String configuration, byte[] data) throws IOException {
        Network network = Network.of(100, List.of(Bus.of("1", 200)), List.of());
        Measurements meters = Measurements.read(
                Files.writeString(
                        dir.resolve("m.csv"), "id,type,bus,sigma,unit\nPMU:V1:Pm,vm,1,1,kV_ln\nPMU:V1:Pa,va,1,1,\n"),
                network);
        Files.write(dir.resolve("r.DAT"), data);
        DoubleStream.Builder values = DoubleStream.builder();
        try (Frames frames = Frames.open(Files.writeString(dir.resolve("r.cfg"), configuration), meters)) {
            frames.forEachRemaining(frame -> {
                labels.add(frame.label());
                Arrays.stream(frame.readings()).forEach(values);
            });
        }
        return values.build().toArray();
    }

    @ParameterizedTest
    @ValueSource(strings = {"ASCII", "BINARY", "BINARY32", "FLOAT32"})
    void samplesAreScaledToPrimaryValuesInTheirMetersUnits(String type) throws IOException {
        assertArrayEquals(
                new double[] {120 * Math.sqrt(3) / 200, Math.toDegrees(0.1), NAN, Math.toDegrees(-0.2), NAN, NAN},
                read(configuration(type), data(type)),
                1e-12);
        assertEquals(
                List.of("2026-01-31T10:00:00.500000", "2026-01-31T10:00:00.540000", "2026-01-31T10:00:00.580000"),
                labels);
    }

    @Test
    void whatIsNoWholeRecordingOfPhasorsIsRefused() {
        String text = configuration("BINARY");
        Samples.assertRefused(() -> read(text.replace("25,3", "4800,3"), data("BINARY")), 24, "waveforms");
        Samples.assertRefused(() -> read(text.replace("0.5,", "O.5,"), data("BINARY")), 3, "'O.5'");
        Samples.assertRefused(() -> read(text.replace("2A", "9999999A"), data("BINARY")), 2, "no count up to");
        Samples.assertRefused(() -> read(text.replace("V1", "V2"), data("BINARY")), 0, "the channels are PMU:V2");
        Samples.assertRefused(() -> read(text, Arrays.copyOf(data("BINARY"), 40)), 0, "ends within sample 3");
        Samples.assertRefused(() -> read(configuration("ASCII"), Arrays.copyOf(data("ASCII"), 60)), 2, "fewer than");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE"})
    void textSavedByAnEditorOrASpreadsheetReadsTheSame(String encoding) throws IOException {
        String saved = "\ufeff" + new String(data("ASCII"), StandardCharsets.US_ASCII) + ",".repeat(20) + "\r\n";
        assertArrayEquals(
                read(configuration("ASCII"), data("ASCII")), read(configuration("ASCII"), saved.getBytes(encoding)));
    }

    @Test
    void aSpoiltConfigurationIsNotTakenForATable() {
        InputException error = assertThrows(
                InputException.class, () -> read("# A remark\r\n" + configuration("ASCII"), data("ASCII")));
        assertTrue(error.getMessage().contains("counts of channels"), error.getMessage());
    }
}
