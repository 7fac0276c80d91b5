package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Leaves a small grid in target/samples for each format that needs a library. .ci/shipped reads them with the shipped archive. */
class ShippedSamplesTest {
    @Test
    void eachIsRead(@TempDir Path cgmes) throws IOException {
        Path folder = Files.createDirectories(Path.of("target", "samples"));
        Files.write(folder.resolve("grid.xiidm.gz"), Samples.gzip(XiidmTest.GRID.getBytes(StandardCharsets.UTF_8)));
        Files.writeString(folder.resolve("newer.xiidm"), XiidmTest.GRID.replace("1_14", "1_15"));
        Files.writeString(folder.resolve("grid.uct"), Samples.text("small.uct"));
        Files.writeString(folder.resolve("grid.cdf"), Samples.text("small.cdf"));
        MatpowerTest.writeMat(folder.resolve("grid.mat"));
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(folder.resolve("grid.zip")));
                Stream<Path> profiles = Files.list(CgmesText.write(cgmes, -150, true, ""))) {
            for (Path profile : profiles.toList()) {
                zip.putNextEntry(new ZipEntry(profile.getFileName().toString()));
                Files.copy(profile, zip);
            }
        }
        try (Stream<Path> samples = Files.list(folder)) {
            assertEquals(
                    6,
                    samples.filter(file -> !GridFiles.read(file).branches().isEmpty())
                            .count());
        }
    }
}
