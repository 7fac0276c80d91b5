package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The two lines of title after a RAW file's first. */
class RawTitlesTest {
    @TempDir
    Path dir;

    private final List<String> warnings = new ArrayList<>();

    private Network read(String text) throws IOException {
        warnings.clear();
        return GridFiles.read(
                Files.writeString(dir.resolve("grid.raw"), text),
                ReadOptions.defaults().withWarnings(warnings::add));
    }

    private void assertSameWith(String text, String titles) throws IOException {
        Network expected = read(text);
        Network found = read(text.replace("first title\n\n", titles));
        assertEquals(expected.buses(), found.buses());
        assertEquals(expected.branches(), found.branches());
    }

    @ParameterizedTest
    @ValueSource(ints = {29, 30, 33, 34, 35, 36})
    void noBusIsTakenForATitle(int revision) throws IOException {
        String text = new RawText(revision).toString();
        String bare = text.replace("GENERAL, THRSHZ=0.0001\n0\n", "");
        for (String titles : List.of("", "\n", "O'Hare 'case\n")) {
            assertSameWith(text, titles);
            assertSameWith(bare, titles);
            assertTrue(
                    warnings.get(0).matches(".*line " + (titles.isEmpty() ? 2 : 3) + ": .*title lines.*missing.*"),
                    warnings.toString());
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "14 bus system\n2026\n",
                "2026 01 01 12 00\n\n",
                "7 'peak' 100\nwinter\n",
                "'open\n1 of 2 cases\n",
                "0\nQ\n"
            })
    void noTitleIsTakenForABus(String titles) throws IOException {
        assertSameWith(new RawText(33).toString(), titles);
        assertEquals(
                List.of(),
                warnings.stream()
                        .filter(warning -> warning.contains("title lines"))
                        .toList());
    }
}
