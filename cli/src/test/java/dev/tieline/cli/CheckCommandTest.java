package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckCommandTest {
    @TempDir
    Path dir;

    @Test
    void aGridAloneIsTestedAgainstItsSolvedState() throws IOException {
        String solved =
                "0,100,33\n\n\n1,'A',100,3,1,1,1,1,0\n2,'B',100,1,1,1,1,0.99494,-5.7685\n0\n2,'1',1,1,1,100,0\n0\n0\n1,'1',100,10.1\n0\n1,2,'1',0,0.1\n0\nQ\n";
        Path grid = Files.writeString(dir.resolve("grid.raw"), solved);
        assertTrue(tieline("check", grid).assertStatus(0).out().contains("balances at all 2 buses"));
        assertEquals(
                List.of("bus,2,,,100.0,true,B", "branch,L-1-2-1,1,2,,true,"),
                tieline("check", grid, "--list")
                        .assertStatus(0)
                        .out()
                        .lines()
                        .skip(2)
                        .toList());
        Files.writeString(grid, solved.replace("1,100,0\n", "1,100,40\n"));
        assertTrue(tieline("check", grid).assertStatus(0).out().contains("MW and 40.0 Mvar"));
        assertTrue(tieline("simulate", grid, "--out", dir)
                .assertStatus(0)
                .err()
                .contains("does not balance at 1 of 2 buses: bus 2"));
    }

    @Test
    void metersAreAskedForWhereTheyAreNeeded() {
        tieline("estimate", "ieee14", "--out", dir).assertRefused("--measurements");
        tieline("estimate", "ieee14", "--measurements", "grid", "--out", dir).assertRefused("hold no measurements");
    }
}
