import static org.junit.jupiter.api.Assertions.assertAll;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.aliyun.oss.OSSException;
import com.aliyun.oss.model.BucketVersioningConfiguration;
import com.aliyun.oss.model.DeleteObjectsRequest;
import com.aliyun.oss.model.ListObjectsRequest;
import com.aliyun.oss.model.ListObjectsV2Request;
import com.aliyun.oss.model.ListObjectsV2Result;
import com.aliyun.oss.model.ObjectListing;
import com.aliyun.oss.model.ObjectMetadata;
import com.aliyun.oss.model.PutObjectRequest;
import com.aliyun.oss.model.SetBucketVersioningRequest;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Creating directories, and how the other operations treat them. */
class NamespaceTest extends HnsTest {
    @Test
    void theBucketReportsItsNamespaceWhichCannotChange() {
        assertEquals("Enabled", oss.getBucketInfo(bucket).getBucket().getHnsStatus());
        assertEquals("Enabled", oss.listBuckets(bucket, null, 1).getBucketList().get(0).getHnsStatus());
        assertRefused("BucketAlreadyExists", () -> oss.createBucket(bucketRequest().withHnsStatus("disabled")));
    }

    @Test
    void createDirectoryAnswersWithLastModifiedAndNoBody() throws Exception {
        HttpResponse<String> reply = post("dir", "x-oss-dir");
        assertEquals(200, reply.statusCode());
        assertEquals("", reply.body());
        assertTrue(reply.headers().firstValue("Last-Modified").isPresent());
    }

    @Test
    void missingParentsAreCreatedAndAnExistingDirectoryIsUnchanged() {
        oss.createDirectory(bucket, "a/b");
        store("c/d/file");
        oss.createDirectory(bucket, "c/d");
        assertHolds("a/", "a/b/", "c/", "c/d/", "c/d/file");
    }

    @Test
    void anEmptyPutToANameWithASlashMakesTheDirectory() {
        oss.putObject(bucket, "dir/", stream(""));
        assertEquals(1, oss.deleteDirectory(bucket, "dir").getDeleteNumber());
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "file/below"})
    void aFileBlocksADirectoryOfItsName(String directory) {
        store("file");
        assertRefused("FileAlreadyExists", () -> oss.createDirectory(bucket, directory));
        assertRefused("FileAlreadyExists", () -> store(directory + "/a"));
        assertHolds("file");
    }

    @Test
    void aPathCannotHoldTwoSlashesInARow() {
        assertThrows(OSSException.class, () -> oss.createDirectory(bucket, "a//b"));
        assertHolds();
    }

    @Test
    void aDirectoryReadsAsAnEmptyObjectOfItsOwnType() throws IOException {
        store("dir/a");
        ObjectMetadata head = oss.headObject(bucket, "dir");
        assertEquals("application/x-directory", head.getContentType());
        assertEquals(0, head.getContentLength());
        assertEquals("Normal", head.getObjectType());
        assertEquals("", read("dir"));
    }

    @Test
    void aDirectoryIsNeitherOverwrittenNorDeletedAsAnObject() {
        store("full/a");
        oss.createDirectory(bucket, "empty");
        for (String directory : List.of("full", "empty")) {
            assertRefused("FileAlreadyExists", () -> store(directory));
            assertRefused("FileAlreadyExists", () -> oss.deleteObject(bucket, directory));
        }
        assertHolds("empty/", "full/", "full/a");
    }

    @Test
    void deletingTheLastFileLeavesItsDirectoryWhichBlocksDeleteBucket() {
        store("dir/a");
        oss.deleteObject(bucket, "dir/a");
        assertHolds("dir/");
        assertRefused("BucketNotEmpty", () -> oss.deleteBucket(bucket));
    }

    @Test
    void aDirectoryListsWithAnEmptyETagOrAsACommonPrefix() {
        oss.createDirectory(bucket, "empty");
        store("file", "full/a");
        assertEquals("", oss.listObjects(bucket).getObjectSummaries().get(0).getETag());
        ListObjectsV2Result top = oss.listObjectsV2(new ListObjectsV2Request(bucket).withDelimiter("/"));
        assertEquals(List.of("empty/", "full/"), top.getCommonPrefixes());
        assertEquals(List.of("file"), keysOf(top.getObjectSummaries()));
    }

    @Test
    void aTreeListsInFullPathOrderAcrossPages() {
        store("a/b/c", "a.txt", "a0");
        String marker = null;
        for (String key : List.of("a.txt", "a/", "a/b/", "a/b/c", "a0")) {
            ObjectListing page = oss.listObjects(new ListObjectsRequest(bucket, null, marker, null, 1));
            assertEquals(List.of(key), keysOf(page.getObjectSummaries()));
            marker = page.getNextMarker();
        }
    }

    @Test
    void featuresOfFlatBucketsAreNotSupported() {
        store("a");
        var enabled = new BucketVersioningConfiguration(BucketVersioningConfiguration.ENABLED);
        var guardedPut = new PutObjectRequest(bucket, "b", stream("b"));
        guardedPut.addHeader("x-oss-forbid-overwrite", "true");
        Stream<Executable> calls = Stream.of(
                () -> oss.deleteObjects(new DeleteObjectsRequest(bucket).withKeys(List.of("a"))),
                () -> oss.setBucketVersioning(new SetBucketVersioningRequest(bucket, enabled)),
                () -> oss.getBucketVersioning(bucket),
                () -> oss.listVersions(bucket, null),
                () -> oss.initiateBucketWorm(bucket, 1),
                () -> oss.createSymlink(bucket, "link", "a"),
                () -> oss.putObject(guardedPut));
        assertAll(calls.map(call -> () -> assertRefused("OperationNotSupported", call)));
        assertHolds("a");
    }
}
