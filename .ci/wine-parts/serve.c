/* serve COMMAND: runs it, and sends a line to the first client of the pipe \\.\pipe\huff. */
#include <windows.h>

int main(int count, char **arguments) {
    HANDLE pipe = CreateNamedPipeA("\\\\.\\pipe\\huff", PIPE_ACCESS_OUTBOUND, 0, 1, 4096, 4096, 0, NULL);
    STARTUPINFOA start = {sizeof start};
    PROCESS_INFORMATION child;
    DWORD written, status;
    if (count != 2 || !CreateProcessA(NULL, arguments[1], NULL, NULL, TRUE, 0, NULL, NULL, &start, &child))
        return 2;
    ConnectNamedPipe(pipe, NULL);
    WriteFile(pipe, "served\n", 7, &written, NULL);
    FlushFileBuffers(pipe);
    CloseHandle(pipe);
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &status);
    return status;
}
