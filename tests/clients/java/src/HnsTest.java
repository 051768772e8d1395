import static org.junit.jupiter.api.Assertions.assertTrue;

import com.aliyun.oss.HttpMethod;
import com.aliyun.oss.common.comm.SignVersion;
import com.aliyun.oss.model.CreateBucketRequest;
import com.aliyun.oss.model.DeleteDirectoryResult;
import com.aliyun.oss.model.GeneratePresignedUrlRequest;
import com.aliyun.oss.model.HnsStatus;
import com.aliyun.oss.model.ListObjectsRequest;
import com.aliyun.oss.model.ObjectListing;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

/** Makes each test's bucket hierarchical, and deletes it afterwards to stay under the bucket limit. */
abstract class HnsTest extends OssTest {
    @Override
    CreateBucketRequest bucketRequest() {
        return super.bucketRequest().withHnsStatus(HnsStatus.Enabled);
    }

    /** Also shows that whatever the test did, every remaining entry can be found and removed. */
    @AfterEach
    void deleteBucket() {
        oss = signingWith(SignVersion.V1);
        ObjectListing top = oss.listObjects(new ListObjectsRequest(bucket).withDelimiter("/"));
        top.getCommonPrefixes().forEach(prefix -> deleteTree(prefix.substring(0, prefix.length() - 1)));
        keysOf(top.getObjectSummaries()).forEach(key -> oss.deleteObject(bucket, key));
        oss.deleteBucket(bucket);
    }

    void storeFiles(String directory, int count) {
        for (int n = 0; n < count; n++) {
            store(String.format("%s/%03d", directory, n));
        }
    }

    DeleteDirectoryResult deletePage(String directory, String token) {
        return oss.deleteDirectory(bucket, directory, true, token);
    }

    /** Follows the tokens to the end and gives each page's DeleteNumber. */
    List<Integer> deleteTree(String directory) {
        List<Integer> counts = new ArrayList<>();
        String token = null;
        do {
            assertTrue(counts.size() < 20, "the tokens do not end");
            DeleteDirectoryResult page = deletePage(directory, token);
            counts.add(page.getDeleteNumber());
            token = page.getNextDeleteToken();
        } while (token != null);
        return counts;
    }

    /** A presigned POST, for the statuses and headers that the SDK's directory calls hide. */
    HttpResponse<String> post(String key, String operation) throws Exception {
        var request = new GeneratePresignedUrlRequest(bucket, key, HttpMethod.POST);
        request.addQueryParameter(operation, null);
        return sendPresigned(request, 60, "");
    }
}
