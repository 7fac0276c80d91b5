package dev.tieline.spark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** The job's folders, anywhere that Hadoop can reach. */
final class Folders {
    private static final String STAGING = "_tieline-partial";

    /** In the staging folder: the tables are whole, and have begun to move. */
    private static final String MOVING = "_moving";

    private Folders() {}

    /** The files that a path names, in all folders below it, but for hidden ones. */
    static List<String> list(String path, Configuration hadoop) throws IOException {
        Path pattern = new Path(path);
        FileSystem system = pattern.getFileSystem(hadoop);
        List<String> files = new ArrayList<>();
        for (FileStatus match : Objects.requireNonNullElse(system.globStatus(pattern), new FileStatus[0])) {
            collect(system, match.getPath(), files);
        }
        return files.stream().sorted().distinct().toList();
    }

    private static void collect(FileSystem system, Path path, List<String> files) throws IOException {
        for (FileStatus entry : system.listStatus(path)) {
            boolean hidden = entry.getPath().getName().matches("[._][^=]*");
            if (!hidden && entry.isDirectory()) {
                collect(system, entry.getPath(), files);
            } else if (!hidden) {
                files.add(entry.getPath().toString());
            }
        }
    }

    /**
     * Writes tables aside, and moves them into a folder once all are whole. What a failed run left there is cleared.
     *
     * @param refusal is given the path of a table that is there already, and throws
     * @param writing is given the folder to write the tables in
     */
    static void write(
            String folder,
            List<String> tables,
            Configuration hadoop,
            Consumer<String> refusal,
            Consumer<String> writing)
            throws IOException {
        Path staging = new Path(folder, STAGING);
        FileSystem system = staging.getFileSystem(hadoop);
        boolean cutShort = system.exists(new Path(staging, MOVING));
        for (String table : tables) {
            Path path = new Path(folder, table);
            List<String> files = new ArrayList<>();
            if (system.exists(path)) {
                collect(system, path, files);
                if (!cutShort && (!files.isEmpty() || system.exists(new Path(path, "_SUCCESS")))) {
                    refusal.accept(path.toString());
                }
                system.delete(path, true);
            }
        }
        system.delete(staging, true);
        writing.accept(staging.toString());
        system.create(new Path(staging, MOVING)).close();
        for (String table : tables) {
            if (!system.rename(new Path(staging, table), new Path(folder, table))) {
                throw new IOException("the table " + table + " could not be moved into " + folder);
            }
        }
        system.delete(staging, true);
    }
}
