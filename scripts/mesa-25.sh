# Sourced by scripts/test and .ci/run: unpacks the lavapipe of Debian 12's backports, which is Mesa 25's and has
# ray queries, into the cache. The system's Mesa stays as it is.

# Offers it to the tests of ray queries, and to no others.
fetch_mesa_25() {
    local folder=$FARVOX_CACHE/mesa-25 libraries
    libraries=$folder/usr/lib/$(cc -print-multiarch)
    if [ ! -f "$folder/lavapipe.json" ]; then
        local mirror package apt=(-qq -o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=-
            -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder/cache" -o "APT::Sandbox::User=$(id -un)")
        mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' 'Origin: Debian' | sed -n 1p)
        [ -n "$mirror" ] || fail "Mesa 25 comes from the backports of Debian 12, and apt has no mirror of that."
        say "Fetching Mesa 25 into $folder"
        mkdir -p "$folder/lists/partial" "$folder/cache"
        echo "deb $mirror bookworm-backports main" >"$folder/sources.list"
        apt-get "${apt[@]}" update
        (cd "$folder" && apt-get "${apt[@]}" download \
            {mesa-vulkan-drivers,libdrm2,libdrm-amdgpu1,libwayland-client0}/bookworm-backports)
        for package in "$folder"/*.deb; do dpkg -x "$package" "$folder"; done
        # The system's lavapipe has the same file name, so this one must not be found by that.
        mv "$libraries/libvulkan_lvp.so" "$folder/lavapipe.so"
        rm "$libraries"/libvulkan_*.so "$libraries"/libVkLayer_*.so
        sed "s|\"library_path\": \"[^\"]*\"|\"library_path\": \"$folder/lavapipe.so\"|" \
            "$folder"/usr/share/vulkan/icd.d/lvp_icd*.json >"$folder/lavapipe.json"
    fi
    ln -sfn "$libraries" "$folder/libraries"
    export FARVOX_MESA_25_FOLDER=$folder
}

# Adds it to the Vulkan devices of every program.
add_mesa_25() {
    fetch_mesa_25
    export LD_LIBRARY_PATH=$FARVOX_MESA_25_FOLDER/libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    export VK_ADD_DRIVER_FILES=$FARVOX_MESA_25_FOLDER/lavapipe.json${VK_ADD_DRIVER_FILES:+:$VK_ADD_DRIVER_FILES}
}
