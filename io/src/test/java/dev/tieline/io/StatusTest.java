package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Statuses of two devices, each with one meter. */
class StatusTest {
    private static final double NAN = Double.NaN;

    @TempDir
    Path dir;

    private double[] read(String text) throws IOException {
        Measurements meters = Measurements.read(
                Files.writeString(dir.resolve("m.csv"), "id,type,bus,sigma\nS1-PM:V,vm,10,1\nS1_2-PM:V,vm,10,1\n"),
                Samples.network());
        DoubleStream.Builder values = DoubleStream.builder();
        try (Frames frames = Frames.open(
                Files.writeString(dir.resolve("f.csv"), text),
                meters,
                ReadOptions.defaults().withWarnings(warning -> {}))) {
            frames.forEachRemaining(frame -> Arrays.stream(frame.readings()).forEach(values));
        }
        return values.build().toArray();
    }

    @ParameterizedTest
    @ValueSource(strings = {":S", ":STAT", "-SF"})
    void openHistoriansAreDecimalAndHoldForTheirDeviceWhereverTheyStand(String ending) throws IOException {
        String header = "Timestamp,[1] S1-PM:V,[2] S1_2-PM:V,[3] S1_2" + ending + ",[4] S1" + ending + ",[5] S9"
                + ending + "\n";
        assertArrayEquals(
                new double[] {1, 2, 1, NAN, NAN, 2, NAN, 2},
                read(header + "0,1,2,2048,NaN,8192\n1,1,2,4096,0,0\n2,1,2,0,32768.0,0\n3,1,2,0,524288,0\n"));
    }

    @Test
    void soTheyDoAsRowsOfALongFile() throws IOException {
        assertArrayEquals(
                new double[] {1, NAN, 3, 4},
                read(
                        "time,id,value\n1,S1_2:S,8192\n1,S1-PM:V,1\n1,S1_2-PM:V,2\n2,S1-PM:V,3\n2,S1_2-PM:V,4\n2,S1_2:S,2048\n2,S1:S,0\n"));
    }

    @Test
    void aQualityIsNotGuessed() throws IOException {
        String rows = "\n1,S1-PM:V,1,192\n1,S1_2-PM:V,2,0\n";
        Samples.assertRefused(() -> read("time,id,value,Quality" + rows), 2, "the column 'Quality' has numbers");
        Samples.assertRefused(
                () -> read("time,S1-PM:V,quality\n1,1,good\n2,1,0\n"), 3, "the column 'quality' has numbers");
        assertArrayEquals(new double[] {1, NAN}, read("time,id,value,opc_quality" + rows));
        assertArrayEquals(
                new double[] {1, NAN},
                read("time,id,value,quality" + rows.replace("192", "Good").replace(",0", ",Bad")));
    }

    @Test
    void aFileThatIsNoTableIsRefused() {
        Samples.assertRefused(
                () -> read("A list of channels\n1,S1-PM:V,kV\n2,frequency\nend\n"), 2, "no table of frames");
    }
}
