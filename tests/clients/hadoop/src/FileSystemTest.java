import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.UUID;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.aliyun.oss.AliyunOSSFileSystem;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hadoop's OSS file system, set up as docs/clients.md says. Each test has its own working directory. */
class FileSystemTest {
    private static final int PART_SIZE = 100 * 1024;
    private static final String[] FILES = {"a +b", "deep/er/中文", "deep/x", "part=1/0", "part=1/1", "z"};

    private AliyunOSSFileSystem fs;

    private static Configuration documentedSettings() throws IOException {
        String port = Objects.requireNonNull(System.getenv("OSS_PORT"), "start these tests with ./run");
        var block = Pattern.compile("(?s)<configuration>.*</configuration>")
                .matcher(Files.readString(Paths.get("../../../docs/clients.md")));
        assertTrue(block.find(), "the page has no Hadoop settings");
        var settings = new Configuration();
        settings.addResource(new ByteArrayInputStream(block.group().replace(":9080", ":" + port).getBytes(UTF_8)));
        assertEquals("http://127.0.0.1:" + port, settings.get("fs.oss.endpoint"));
        return settings;
    }

    @BeforeEach
    void mount(@TempDir java.nio.file.Path buffers) throws IOException {
        Configuration settings = documentedSettings();
        settings.set("fs.oss.buffer.dir", buffers.toString());
        settings.setInt("fs.oss.attempts.maximum", 0);
        // Small parts and pages, so that little data takes the multipart and paging paths.
        settings.setInt("fs.oss.multipart.upload.size", PART_SIZE);
        settings.setInt("fs.oss.multipart.download.size", PART_SIZE);
        settings.setInt("fs.oss.paging.maximum", 2);
        fs = (AliyunOSSFileSystem) FileSystem.newInstance(URI.create("oss://hadoop/"), settings);
        fs.setWorkingDirectory(new Path("oss://hadoop/" + UUID.randomUUID()));
    }

    @AfterEach
    void unmount() throws IOException {
        fs.close();
    }

    private Path path(String name) {
        return fs.makeQualified(new Path(name));
    }

    private void write(String name, byte[] data) throws IOException {
        try (var out = fs.create(path(name), false)) {
            // Hadoop starts a new part only between two writes.
            for (int at = 0; at < data.length; at += 1024) {
                out.write(data, at, Math.min(1024, data.length - at));
            }
        }
    }

    private byte[] read(String name) throws IOException {
        try (var in = fs.open(path(name))) {
            return in.readAllBytes();
        }
    }

    /** Stores each of FILES under the directory, with its own name as content. */
    private void fill(String directory) throws IOException {
        for (String file : FILES) {
            write(directory + "/" + file, file.getBytes(UTF_8));
        }
    }

    /** The directory's children, with a slash after each that is a directory. */
    private List<String> children(String directory) throws IOException {
        var names = new ArrayList<String>();
        for (FileStatus child : fs.listStatus(path(directory))) {
            names.add(child.getPath().getName() + (child.isDirectory() ? "/" : ""));
        }
        names.sort(null);
        return names;
    }

    @Test
    void aFileIsWrittenDescribedAndNotOverwrittenUnasked() throws IOException {
        write("a", "hello".getBytes(UTF_8));
        assertThrows(FileAlreadyExistsException.class, () -> write("a", new byte[0]));
        assertEquals(5, fs.getFileStatus(path("a")).getLen());
        assertEquals("hello", new String(read("a"), UTF_8));
        assertThrows(FileNotFoundException.class, () -> read("absent"));
    }

    @Test
    void aFileWrittenInPartsIsReadAcrossTheirBordersAndRenamed() throws IOException {
        byte[] data = new byte[3 * PART_SIZE + 1];
        new Random(0).nextBytes(data);
        write("large", data);
        String key = path("large").toUri().getPath().substring(1);
        String etag = fs.getStore().getObjectMetadata(key).getETag();
        assertTrue(etag.endsWith("-4"), etag);

        try (var in = fs.open(path("large"))) {
            byte[] slice = new byte[20];
            in.readFully(2 * PART_SIZE - 10, slice);
            assertArrayEquals(Arrays.copyOfRange(data, 2 * PART_SIZE - 10, 2 * PART_SIZE + 10), slice);
        }
        assertTrue(fs.rename(path("large"), path("moved")));
        assertArrayEquals(data, read("moved"));
    }

    @Test
    void listingsShowFilesAndDirectoriesOverSeveralPages() throws IOException {
        fill("data");
        assertTrue(fs.mkdirs(path("data/empty")));
        assertEquals(List.of("a +b", "deep/", "empty/", "part=1/", "z"), children("data"));
        assertEquals(List.of(), children("data/empty"));

        var found = new ArrayList<String>();
        for (var files = fs.listFiles(path("data"), true); files.hasNext(); ) {
            found.add(files.next().getPath().toString().substring(path("data").toString().length() + 1));
        }
        assertEquals(List.of(FILES), found);
    }

    @Test
    void aFileRenamedOntoADirectoryMovesIntoIt() throws IOException {
        write("a +b", "hello".getBytes(UTF_8));
        assertTrue(fs.mkdirs(path("out")));
        assertTrue(fs.rename(path("a +b"), path("out")));
        assertFalse(fs.exists(path("a +b")));
        assertEquals("hello", new String(read("out/a +b"), UTF_8));
    }

    @Test
    void aRenamedDirectoryTakesItsWholeTree() throws IOException {
        fill("job/_temporary");
        assertTrue(fs.rename(path("job/_temporary"), path("job/output")));
        assertEquals(List.of("output/"), children("job"));
        for (String file : FILES) {
            assertEquals(file, new String(read("job/output/" + file), UTF_8));
        }
    }

    @Test
    void onlyARecursiveDeleteRemovesATreeAndItSparesItsNeighbours() throws IOException {
        fill("top/logs");
        write("top/logs-kept", new byte[0]);
        assertThrows(IOException.class, () -> fs.delete(path("top/logs"), false));
        assertEquals(List.of("logs-kept", "logs/"), children("top"));

        assertTrue(fs.delete(path("top/logs"), true));
        assertEquals(List.of("logs-kept"), children("top"));
        assertFalse(fs.delete(path("top/logs"), true));
    }

    @Test
    void deletingTheLastFileLeavesItsDirectory() throws IOException {
        write("top/only", new byte[0]);
        assertTrue(fs.delete(path("top/only"), false));
        assertEquals(List.of(), children("top"));
    }
}
