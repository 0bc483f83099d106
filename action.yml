name: tribench
description: Fails the job if a mesh costs too much to draw, or more than it did.
inputs:
  path:
    description: The folder of assets, or one file.
    required: true
  max:
    description: Limits, such as "atvr=2 overdraw=2.5".
  max-over-optimized:
    description: How far an asset may be above its optimized order, such as "atvr=10% overdraw=0.05".
  baseline:
    description: A file from `tribench score PATH --format baseline`.
  tolerance:
    description: Changes from the baseline to let pass, such as "overdraw=0.5%".
  options:
    description: More arguments for `tribench score`, one on each line, such as "--hardware=nvidia".
  archive:
    description: The address or the path of tribench's archive. By default it is that of the action's release, or is built.
  sha256:
    description: The checksum that the archive must have.
runs:
  using: composite
  steps:
    - id: find
      name: Look for an archive of tribench
      shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action.sh" find'
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}
        INPUT_ARCHIVE: ${{ inputs.archive }}
        INPUT_SHA256: ${{ inputs.sha256 }}
        INPUT_PATH: ${{ inputs.path }}
        INPUT_MAX: ${{ inputs.max }}
        INPUT_MAX_OVER_OPTIMIZED: ${{ inputs.max-over-optimized }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_TOLERANCE: ${{ inputs.tolerance }}
    # Restoring and saving are separate steps, since the combined one saves nothing when the gate fails the job.
    - id: built
      if: steps.find.outputs.build-key != ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/tribench/archive
        key: ${{ steps.find.outputs.build-key }}
    - name: Build tribench
      if: steps.find.outputs.build-key != ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action.sh" build'
    - if: steps.find.outputs.build-key != '' && steps.built.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tribench/archive
        key: ${{ steps.find.outputs.build-key }}
    - id: results
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/tribench/results
        key: tribench-results-${{ github.job }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: tribench-results-${{ github.job }}-
    - name: Gate the assets
      shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action.sh" gate'
      env:
        INPUT_PATH: ${{ inputs.path }}
        INPUT_MAX: ${{ inputs.max }}
        INPUT_MAX_OVER_OPTIMIZED: ${{ inputs.max-over-optimized }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_TOLERANCE: ${{ inputs.tolerance }}
        INPUT_OPTIONS: ${{ inputs.options }}
    - if: ${{ !cancelled() && steps.results.outcome == 'success' }}
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tribench/results
        key: ${{ steps.results.outputs.cache-primary-key }}
